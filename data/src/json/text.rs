//! What can be done to JSON text without parsing it.

use std::borrow::Cow;

use memchr::{memchr_iter, memchr2, memchr3};

/// Each string of well-formed `json` as it is written, without its quotes, and the text that
/// follows it up to the next.
fn strings(json: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = &json[first_quote(json)..];
    std::iter::from_fn(move || {
        let opened = rest.get(1..)?;
        let mut end = 0;
        loop {
            end += memchr2(b'"', b'\\', opened.as_bytes().get(end..)?)?;
            if opened.as_bytes()[end] == b'"' {
                break;
            }
            end += r"\n".len();
        }

        let (string, closed) = (&opened[..end], &opened[end + 1..]);
        let after;
        (after, rest) = closed.split_at(first_quote(closed));
        Some((string, after))
    })
}

/// It is seldom more than a few bytes away, where a plain loop is the fastest.
fn first_quote(text: &str) -> usize {
    text.bytes().position(|byte| byte == b'"').unwrap_or(text.len())
}

/// Well-formed `json` with no white space outside its strings.
pub fn compact(json: &str) -> Cow<'_, str> {
    let head = &json[..first_quote(json)];
    let is_loose = |text: &str| text.bytes().any(|byte| byte.is_ascii_whitespace());
    if !may_be_loose(json.as_bytes())
        || !(is_loose(head) || strings(json).any(|(_, after)| is_loose(after)))
    {
        return json.into();
    }

    let mut tight = String::with_capacity(json.len());
    tight.extend(head.split_ascii_whitespace());
    for (string, after) in strings(json) {
        tight.extend(["\"", string, "\""]);
        tight.extend(after.split_ascii_whitespace());
    }
    tight.into()
}

/// White space outside a string has punctuation beside it, which most inside one has not.
fn may_be_loose(json: &[u8]) -> bool {
    let is_punctuation = |at: usize| json.get(at).is_none_or(|byte| b"{}[],:".contains(byte));
    memchr3(b'\n', b'\r', b'\t', json).is_some()
        || memchr_iter(b' ', json)
            .any(|at| is_punctuation(at.wrapping_sub(1)) || is_punctuation(at + 1))
}

/// `json` with `\ufffd` for each escape of half a character, as is left where text was cut in an
/// emoji.
pub fn without_lone_surrogates(json: &str) -> Cow<'_, str> {
    const ESCAPE_LENGTH: usize = r"\ud83d".len();
    let unit_at = |at: usize| {
        u16::from_str_radix(json.get(at..at + ESCAPE_LENGTH)?.strip_prefix(r"\u")?, 16).ok()
    };

    let mut mended = Cow::Borrowed(json);
    let mut next = 0;
    for at in memchr_iter(b'\\', json.as_bytes()) {
        if at < next {
            continue;
        }
        let length = match (unit_at(at), unit_at(at + ESCAPE_LENGTH)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 2 * ESCAPE_LENGTH,
            (Some(0xd800..0xe000), _) => {
                mended.to_mut().replace_range(at..at + ESCAPE_LENGTH, r"\ufffd");
                ESCAPE_LENGTH
            }
            _ => r"\n".len(),
        };
        next = at + length;
    }
    mended
}
