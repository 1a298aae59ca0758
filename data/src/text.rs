//! Bytes to text, as editors on every system save it.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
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
    let (text, malformed) = encoding_of(bytes).decode_without_bom_handling(bytes);
    let flaw = if malformed { text.find(char::REPLACEMENT_CHARACTER) } else { text.find('\0') };
    if let Some(offset) = flaw {
        let line = text[..offset].matches('\n').count() + 1;
        let message = format!(
            "line {line} is not UTF-8 or UTF-16 text, and its encoding cannot be told for sure"
        );
        return Err(Finding::placed(Place::File, message, "save the file as UTF-8"));
    }
    let text = text.trim_start_matches('\u{feff}');
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

/// Makes `edits`, which are in order and address the [decoded](decode) text, to the file's bytes.
/// All other bytes stay, and new text gets the file's encoding and line ends.
pub fn splice(bytes: &[u8], edits: &[(Range<usize>, String)]) -> Vec<u8> {
    let encoding = encoding_of(bytes);
    let (original, _) = encoding.decode_without_bom_handling(bytes);
    let body = original.trim_start_matches('\u{feff}');
    // The offset in `original` of each offset in the decoded text.
    let kept = (0..=body.len())
        .filter(|at| !matches!(body.as_bytes().get(at.wrapping_sub(1)..=*at), Some(b"\r\n")));
    let offsets: Vec<_> = kept.map(|at| at + original.len() - body.len()).collect();
    let line_end = ["\r\n", "\r"].into_iter().find(|end| body.contains(end)).unwrap_or("\n");

    let mut edited = original.to_string();
    for (range, text) in edits.iter().rev() {
        edited
            .replace_range(offsets[range.start]..offsets[range.end], &text.replace('\n', line_end));
    }
    if encoding == UTF_8 {
        return edited.into_bytes();
    }
    edited
        .encode_utf16()
        .flat_map(if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes })
        .collect()
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        // These formats begin with an ASCII character, so a zero byte gives UTF-16 away.
        (None, [0, _, ..]) => UTF_16BE,
        (None, [_, 0, ..]) => UTF_16LE,
        (None, _) => UTF_8,
    }
}

fn unreadable(error: io::Error) -> Finding {
    Finding::placed(
        Place::File,
        format!("cannot read it: {error}"),
        "check the path and its permissions",
    )
}
