//! The bytes of attachments, and the uploads that wait for a comment.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jiff::Timestamp;
use serde_json::Value;
use sha2::{Digest, Sha512};

use super::writer::Draft;
use super::{Invalid, Records, Row, Writer};
use crate::clock::after;
use crate::resources::Kind;

/// Zendesk's limit for one attachment.
pub(crate) const MAX_FILE_BYTES: usize = 50 << 20;
pub(crate) const UPLOAD_LIFETIME: Duration = Duration::from_secs(60 * 60);

/// Up to 64 letters and digits that look random. They leave the sequence of OAuth tokens alone.
pub(crate) fn token_for(purpose: &str, number: u64, length: usize) -> String {
    const ALPHABET: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    let digest = Sha512::digest(format!("{purpose} {number}"));
    let letter = |&byte| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]);
    digest.iter().take(length).map(letter).collect()
}

impl Records {
    pub(crate) fn bytes(&self, file: &Row) -> &[u8] {
        self.files.get(&(file.kind, file.id)).map_or(&[], Arc::as_ref)
    }

    /// The files of an upload, or none if its token is unknown, spent or expired.
    pub(crate) fn upload(&self, token: &str, now: Timestamp) -> Vec<&Row> {
        let files: Vec<_> = self[Kind::Attachment].having("upload", token).collect();
        let is_live = |first: &&Row| {
            first["upload"] == token && now < after(first.created_at, UPLOAD_LIFETIME)
        };
        if files.first().is_some_and(is_live) { files } else { Vec::new() }
    }
}

impl Writer<'_> {
    pub(crate) fn add_file(&mut self, file: Row, bytes: &[u8]) -> Arc<Row> {
        let file = self.put(file.with("size", bytes.len()));
        self.records.files.insert((file.kind, file.id), bytes.into());
        file
    }

    pub(super) fn seed_file(&mut self, draft: Draft) -> Result<Arc<Row>, Invalid> {
        self.check(&draft)?;
        let bytes = match (&draft.input["text"], &draft.input["base64"]) {
            (Value::String(text), Value::Null) => text.clone().into_bytes(),
            (Value::Null, Value::String(encoded)) => {
                let encoded: String = encoded.split_whitespace().collect();
                BASE64_STANDARD
                    .decode(encoded)
                    .map_err(|_| Invalid::new("base64", "is not base64"))?
            }
            _ => {
                return Err(Invalid::new(
                    "file_name",
                    "needs its content as one of `text` and `base64`",
                ));
            }
        };
        Ok(self.add_file(draft.row, &bytes))
    }

    /// Ends the uploads that these files came in.
    pub(super) fn spend_uploads(&mut self, attachment_ids: &[u64]) {
        for &id in attachment_ids {
            if let Some(file) =
                self.records[Kind::Attachment].get(id).filter(|file| file.own("upload").is_some())
            {
                self.put(file.clone().with("upload", ()));
            }
        }
    }
}
