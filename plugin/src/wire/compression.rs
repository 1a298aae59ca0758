//! Content codings (RFC 9110, section 8.4.1).

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};

use super::request::Headers;

/// Registered codings that are not undone here. Any other word, such as `utf-8`, is a server's
/// slip, and its body is taken as it came.
const UNSUPPORTED: [&str; 6] = ["zstd", "compress", "x-compress", "dcb", "dcz", "aes128gcm"];
/// Each takes a buffer, and no server has a reason to stack them.
const MAX_CODINGS: usize = 4;

#[derive(Clone, Copy)]
pub(crate) enum Coding {
    Gzip,
    Deflate,
    Brotli,
}

/// The codings of a response in the order they were applied, or why they cannot be undone.
pub(crate) fn codings(headers: &Headers) -> Result<Vec<Coding>, String> {
    let mut codings = Vec::new();
    for name in headers.all("content-encoding").flat_map(|list| list.split(',')) {
        match name.trim().to_ascii_lowercase().as_str() {
            "gzip" | "x-gzip" => codings.push(Coding::Gzip),
            "deflate" => codings.push(Coding::Deflate),
            "br" => codings.push(Coding::Brotli),
            other if UNSUPPORTED.contains(&other) => {
                return Err(format!("it is encoded with `{other}`"));
            }
            _ => {}
        }
    }
    if codings.len() > MAX_CODINGS {
        return Err(format!("it is encoded more than {MAX_CODINGS} times"));
    }
    Ok(codings)
}

/// Reads what `encoded` stands for. A stream that is damaged or cut short gives an error.
pub(crate) fn decoder<'a>(
    codings: &[Coding],
    encoded: impl Read + 'a,
) -> io::Result<Box<dyn Read + 'a>> {
    let mut reader: Box<dyn Read> = Box::new(encoded);
    for coding in codings.iter().rev() {
        let mut input = BufReader::new(reader);
        reader = match (coding, input.fill_buf()?) {
            (_, []) => Box::new(input),
            (Coding::Gzip, _) => Box::new(Members(Some(GzDecoder::new(input)))),
            (Coding::Brotli, _) => Box::new(brotli_decompressor::Decompressor::new(input, 8192)),
            (Coding::Deflate, start) if has_zlib_header(start) => Box::new(ZlibDecoder::new(input)),
            // Some servers leave out the zlib wrapper.
            (Coding::Deflate, _) => Box::new(DeflateDecoder::new(input)),
        };
    }
    Ok(reader)
}

/// All the members of a gzip stream. Unlike flate2's own reader of them, it takes the padding that
/// some servers send after the last.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }

            let rest = member.get_mut();
            while rest
                .fill_buf()?
                .first()
                .is_some_and(|byte| *byte == 0 || byte.is_ascii_whitespace())
            {
                rest.consume(1);
            }
            let is_over = rest.fill_buf()?.is_empty();
            self.0 = self
                .0
                .take()
                .filter(|_| !is_over)
                .map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// RFC 1950, section 2.2.
fn has_zlib_header(bytes: &[u8]) -> bool {
    bytes
        .first_chunk()
        .is_some_and(|header| header[0] & 0x0f == 8 && u16::from_be_bytes(*header) % 31 == 0)
}
