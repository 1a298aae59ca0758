//! Inside an expression, text may hold any bytes, as after `@base64d`. They are kept as they are,
//! and refused wherever they would have to be read as characters.

use jaq_json::Val;

use super::budget::{self, Budget};

const NOT_UTF8: &str = "it has bytes that are not UTF-8 text, and would change them; \
    leave them in base64, and send them by `call: upload` with `base64`";

pub(super) fn decode(bytes: &[u8]) -> Result<&str, String> {
    str::from_utf8(bytes).map_err(|_| NOT_UTF8.to_owned())
}

/// Refuses a value with such bytes in any text or key.
pub(super) fn check(value: &Val, budget: &Budget) -> Result<(), String> {
    check_at(value, 0, budget)
}

fn check_at(value: &Val, depth: usize, budget: &Budget) -> Result<(), String> {
    budget::check_depth(depth);
    budget.charge(1);

    let check_part = |part| check_at(part, depth + 1, budget);
    match value {
        Val::TStr(bytes) | Val::BStr(bytes) => {
            budget.charge_bytes(bytes.len());
            decode(bytes).map(drop)
        }
        Val::Arr(items) => items.iter().try_for_each(check_part),
        Val::Obj(map) => map.keys().chain(map.values()).try_for_each(check_part),
        Val::Null | Val::Bool(_) | Val::Num(_) => Ok(()),
    }
}

/// For a message: a byte that is no character is shown as `\xff`.
pub(super) fn escape(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
        .collect()
}
