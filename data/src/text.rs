//! Bytes to text, as editors on every system save it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Finding, Place};

/// The largest file that is read.
pub const MAX_BYTES: usize = 32 << 20;

/// Reads and decodes a file.
pub fn read_file(path: &Path) -> Result<String, Finding> {
    read(File::open(path).map_err(unreadable)?)
}

/// Reads and decodes a stream.
pub fn read(stream: impl Read) -> Result<String, Finding> {
    let mut bytes = Vec::new();
    stream.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    decode(&bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, Finding> {
    if bytes.len() > MAX_BYTES {
        let message = format!("the file is larger than {} MiB", MAX_BYTES >> 20);
        return Err(Finding::placed(Place::File, message, "split it"));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        // These formats begin with an ASCII character, so a zero byte gives UTF-16 away.
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let flaw = if malformed { text.find(char::REPLACEMENT_CHARACTER) } else { text.find('\0') };
    if let Some(offset) = flaw {
        let line = text[..offset].matches('\n').count() + 1;
        let message = format!("line {line} is not UTF-8 or UTF-16 text, and its encoding cannot be told for sure");
        return Err(Finding::placed(Place::File, message, "save the file as UTF-8"));
    }
    let text = text.trim_start_matches('\u{feff}');
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() })
}

fn unreadable(error: io::Error) -> Finding {
    Finding::placed(Place::File, format!("cannot read it: {error}"), "check the path and its permissions")
}
