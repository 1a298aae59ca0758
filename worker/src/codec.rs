//! What Temporal stores is encrypted, except the masked answers of `httptask.call`, which a
//! workflow in another language must be able to read.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::sync::OnceLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use futures::future::{BoxFuture, ready};
use httptask_plugin::{Key, Problem, ProblemKind};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use temporalio_common::data_converters::{
    DataConverter, DefaultFailureConverter, PayloadCodec, PayloadConversionError, PayloadConverter,
    RawValue, SerializationContextData,
};
use temporalio_common::protos::temporal::api::common::v1::Payload;

/// A failure whose message starts with this has been masked.
pub(crate) const MASKED_FAILURE: &str = "httptask.call: ";
/// Temporal refuses a payload of 2 MiB. The rest is room for what wraps it.
const MAX_PAYLOAD_BYTES: usize = 2_000_000;

const ENCODING: &str = "encoding";
const ENCRYPTED: &[u8] = b"binary/httptask-encrypted-1";
const INNER_ENCODING: &str = "httptask-encoding";
const KEY_ID: &str = "encryption-key-id";
const MASKED: &str = "httptask-masked";
const PURPOSE: &str = "httptask payload";

/// A workflow is given nothing but its input, so it finds the key's id here.
static OWN_KEY_ID: OnceLock<String> = OnceLock::new();

struct Codec(Key);

pub(crate) fn data_converter() -> Result<DataConverter, Error> {
    let key = httptask_runtime::store::key()?.ok_or_else(|| {
        Error::usage(
            "HTTPTASK_KEY is not set, and Temporal would store secrets in the clear",
            "`openssl rand -base64 32` makes one. Give the same to every worker and to submit.",
        )
    })?;
    OWN_KEY_ID.get_or_init(|| key.id().to_owned());
    // With `true`, a failure's message becomes a payload, and so passes through the codec.
    Ok(DataConverter::new(
        PayloadConverter::default(),
        DefaultFailureConverter::new(true),
        Codec(key),
    ))
}

/// The queue for what only a worker with this key can open. On the common one, a worker with
/// another would use up an attempt, and a write that nobody has sent would count as interrupted.
pub(crate) fn own_queue(queue: &str) -> String {
    let ending = format!("-key-{}", OWN_KEY_ID.get().map_or("", String::as_str));
    format!("{}{ending}", queue.trim_end_matches(&ending))
}

/// `value` compressed, as text. Records of one kind shrink to a small part of their size.
pub(crate) fn pack(value: &impl Serialize) -> Value {
    let mut packer = DeflateEncoder::new(Vec::new(), Compression::fast());
    let json = serde_json::to_vec(value).expect("its keys are text");
    let bytes = packer.write_all(&json).and_then(|()| packer.finish());
    BASE64_STANDARD.encode(bytes.expect("memory can be written")).into()
}

pub(crate) fn unpack<T: DeserializeOwned>(packed: &Value) -> Result<T, Problem> {
    let (bytes, mut json) =
        (BASE64_STANDARD.decode(packed.as_str().unwrap_or_default()), Vec::new());
    let read = DeflateDecoder::new(&bytes.unwrap_or_default()[..]).read_to_end(&mut json);
    let value = read.ok().and_then(|_| serde_json::from_slice(&json).ok());
    value.ok_or_else(|| Problem::new(ProblemKind::Runtime, "A share of `each` cannot be read"))
}

/// A value that has been masked, and is stored as plain JSON.
pub(crate) fn masked(value: &Value) -> RawValue {
    let metadata = HashMap::from([
        (ENCODING.to_owned(), b"json/plain".to_vec()),
        (MASKED.to_owned(), b"true".to_vec()),
    ]);
    RawValue::new(vec![Payload {
        metadata,
        data: value.to_string().into_bytes(),
        ..Payload::default()
    }])
}

/// Refuses a value that Temporal would refuse, so that the run fails with a problem it can catch.
pub(crate) fn check_size(value: &impl Serialize, what: &str) -> Result<(), Problem> {
    let size = serde_json::to_vec(value).map_or(0, |json| json.len());
    if size <= MAX_PAYLOAD_BYTES {
        return Ok(());
    }
    Err(Problem::new(ProblemKind::Runtime, format!("{what} is too large for Temporal"))
        .with_detail(format!("it has {size} bytes, and a payload may have {MAX_PAYLOAD_BYTES}"))
        .with_hint(
            "Ask for less at a time, such as with `limit` on `paginate`, or run it with \
             `httptask run`.",
        ))
}

impl Codec {
    fn seal(&self, mut payload: Payload) -> Payload {
        if payload.metadata.contains_key(MASKED) || is_masked_failure(&payload) {
            return payload;
        }
        let inner = payload.metadata.insert(ENCODING.to_owned(), ENCRYPTED.to_vec());
        payload.metadata.extend([
            (INNER_ENCODING.to_owned(), inner.unwrap_or_default()),
            (KEY_ID.to_owned(), self.0.id().into()),
        ]);
        Payload { data: self.0.seal(&payload.data, PURPOSE), ..payload }
    }

    fn open(&self, mut payload: Payload) -> Result<Payload, PayloadConversionError> {
        if payload.metadata.get(ENCODING).is_none_or(|encoding| encoding != ENCRYPTED) {
            return Ok(payload);
        }
        let wrong_key = || {
            // The SDK only fails the task, for another worker to take, and tells nobody here.
            let cause = "HTTPTASK_KEY is the wrong key for a run: it was submitted with another";
            Console::default().warn(cause);
            PayloadConversionError::EncodingError(cause.into())
        };
        payload.data = self.0.open(&payload.data, PURPOSE).ok_or_else(wrong_key)?;
        let inner = payload.metadata.remove(INNER_ENCODING).unwrap_or_default();
        payload.metadata.insert(ENCODING.to_owned(), inner);
        Ok(payload)
    }
}

/// A failure's attributes are `{message, stack_trace}`. All else that is ours has other members.
fn is_masked_failure(payload: &Payload) -> bool {
    payload
        .data
        .strip_prefix(br#"{"message":""#)
        .is_some_and(|message| message.starts_with(MASKED_FAILURE.as_bytes()))
}

type Converted = BoxFuture<'static, Result<Vec<Payload>, PayloadConversionError>>;

impl PayloadCodec for Codec {
    fn encode(&self, _: &SerializationContextData, payloads: Vec<Payload>) -> Converted {
        Box::pin(ready(Ok(payloads.into_iter().map(|payload| self.seal(payload)).collect())))
    }

    fn decode(&self, _: &SerializationContextData, payloads: Vec<Payload>) -> Converted {
        Box::pin(ready(payloads.into_iter().map(|payload| self.open(payload)).collect()))
    }
}
