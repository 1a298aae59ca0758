//! Functions that make text, and read it.

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use jaq_core::native::Fun;
use jaq_json::Val;

use super::native::{
    Call, Results, VALUE, as_bytes, as_list, as_number, as_text, native, of_input, with_argument,
};
use crate::jq::evaluation::Bounded;
use crate::jq::json::{self, mismatch, quote};
use crate::jq::{budget, number};

pub(super) fn natives() -> Vec<Fun<Bounded>> {
    vec![
        native("tojson", &[], |call| of_input(call, |value| Ok(json::write(&value)))),
        native("fromjson", &[], |call| of_input(call, |text| json::read(as_text(&text)?))),
        native("tonumber", &[], |call| of_input(call, tonumber)),
        native("join", &[VALUE], |call| with_argument(call, join)),
        native("explode", &[], |call| of_input(call, explode)),
        native("implode", &[], |call| of_input(call, implode)),
        native("decode_base64", &[], |call| decoding(call, decode_base64)),
        native("decode_uri", &[], |call| decoding(call, decode_uri)),
        native("tobytes", &[], |call| decoding(call, |value| bytes_of(value).map(Val::byte_str))),
    ]
}

/// Answers with a function whose result may not be UTF-8. No other function makes such text.
fn decoding<'a>(call: Call<'a>, decode: fn(&Val) -> Result<Val, String>) -> Results<'a> {
    let evaluation = *call.0.data();
    of_input(call, |input| {
        let decoded = decode(&input)?;
        // Bytes are sliced in the middle of a character too.
        if matches!(decoded, Val::BStr(_)) || as_text(&decoded).is_err() {
            evaluation.has_made_bytes.set(true);
        }
        Ok(decoded)
    })
}

fn tonumber(value: Val) -> Result<Val, String> {
    if let Val::Num(_) = value {
        return Ok(value);
    }
    let number = as_text(&value).ok().and_then(|text| number::parse(text.trim_ascii()));
    number.map(Val::Num).ok_or_else(|| format!("cannot parse {} as a number", quote(&value)))
}

fn join(items: Val, separator: Val) -> Result<Val, String> {
    let items: Vec<_> = match &items {
        Val::Obj(map) => map.values().collect(),
        other => as_list(other)?.iter().collect(),
    };

    let mut joined = Vec::new();
    for (at, item) in items.into_iter().enumerate() {
        if at > 0 && separator != Val::Null {
            joined.extend(as_bytes(&separator)?);
        }
        match item {
            Val::Null => {}
            Val::Arr(_) | Val::Obj(_) => return Err(mismatch(item, "text")),
            scalar => joined.extend(as_bytes(&json::to_text(scalar.clone()))?),
        }
        budget::check_text(joined.len());
    }
    Ok(Val::utf8_str(joined))
}

fn explode(text: Val) -> Result<Val, String> {
    Ok(as_text(&text)?.chars().map(|character| Val::from(character as usize)).collect())
}

fn implode(codes: Val) -> Result<Val, String> {
    let characters = as_list(&codes)?.iter().map(|code| {
        let number = u32::try_from(as_number(code)? as i64).ok();
        number.and_then(char::from_u32).ok_or_else(|| mismatch(code, "a character"))
    });
    characters.collect::<Result<String, _>>().map(Val::from)
}

fn decode_base64(text: &Val) -> Result<Val, String> {
    // A JWT has no padding.
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::RequireNone)
        .with_decode_allow_trailing_bits(true);
    const ENGINE: GeneralPurpose = GeneralPurpose::new(&STANDARD, LENIENT);

    let text = as_text(text)?;
    ENGINE.decode(text.trim_end_matches('=')).map(Val::utf8_str).map_err(|_| {
        if text.contains(['-', '_']) {
            r#"the text is not base64; if it is base64url, put `gsub("-"; "+") | gsub("_"; "/")` first"#.to_owned()
        } else {
            "the text is not base64".to_owned()
        }
    })
}

fn decode_uri(text: &Val) -> Result<Val, String> {
    Ok(Val::utf8_str(percent_encoding::percent_decode(as_bytes(text)?).collect::<Vec<_>>()))
}

fn bytes_of(value: &Val) -> Result<Vec<u8>, String> {
    match value {
        Val::Num(number) => {
            let byte = number.as_isize().and_then(|number| u8::try_from(number).ok());
            byte.map(|byte| vec![byte]).ok_or_else(|| mismatch(value, "a byte"))
        }
        Val::Arr(parts) => parts.iter().try_fold(Vec::new(), |mut bytes, part| {
            bytes.extend(bytes_of(part)?);
            budget::check_text(bytes.len());
            Ok(bytes)
        }),
        other => as_bytes(other).map(Vec::from),
    }
}
