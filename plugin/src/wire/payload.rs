//! A body that is read from its files as it is sent, and anew each time.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body::{Frame, SizeHint};

use super::transfer::Meter;

const CHUNK_BYTES: u64 = 256 << 10;

#[derive(Clone, PartialEq)]
pub(crate) struct Payload(pub(crate) Arc<[Segment]>);

#[derive(Clone, PartialEq)]
pub(crate) enum Segment {
    Text(String),
    Data(Bytes),
    /// With the size that it had when the request was prepared.
    File(PathBuf, u64),
}

/// A payload on its way.
pub(super) struct Stream {
    payload: Payload,
    /// The segment that is being sent, and how much of it has been.
    index: usize,
    sent: u64,
    file: Option<File>,
    meter: Arc<Meter>,
}

impl Payload {
    pub(crate) fn len(&self) -> u64 {
        self.0.iter().map(Segment::len).sum()
    }

    /// Its text, with a note in the place of each file.
    pub(super) fn describe(&self) -> String {
        let describe = |segment: &Segment| match segment {
            Segment::Text(text) => text.clone(),
            Segment::Data(bytes) => format!("<{} bytes>", bytes.len()),
            Segment::File(path, size) => format!("<{size} bytes of {}>", path.display()),
        };
        self.0.iter().map(describe).collect()
    }

    pub(super) fn stream(&self, meter: Arc<Meter>) -> Stream {
        Stream { payload: self.clone(), index: 0, sent: 0, file: None, meter }
    }
}

impl Segment {
    fn len(&self) -> u64 {
        match self {
            Self::Text(text) => text.len() as u64,
            Self::Data(bytes) => bytes.len() as u64,
            Self::File(_, size) => *size,
        }
    }
}

impl Stream {
    fn next_chunk(&mut self) -> Result<Option<Bytes>, Unreadable> {
        while self.payload.0.get(self.index).is_some_and(|segment| segment.len() == self.sent) {
            (self.index, self.sent, self.file) = (self.index + 1, 0, None);
        }
        let Some(segment) = self.payload.0.get(self.index) else { return Ok(None) };

        let length = (segment.len() - self.sent).min(CHUNK_BYTES) as usize;
        let range = || self.sent as usize..self.sent as usize + length;
        let chunk = match segment {
            Segment::Text(text) => Bytes::copy_from_slice(&text.as_bytes()[range()]),
            Segment::Data(bytes) => bytes.slice(range()),
            Segment::File(path, size) => {
                let read = read_chunk(&mut self.file, path, *size, length);
                read.map_err(|cause| Unreadable(format!("{}: {cause}", path.display())))?
            }
        };
        self.sent += length as u64;
        self.meter.add(length);
        Ok(Some(chunk))
    }
}

/// Why a file of the payload could not be sent.
#[derive(Debug)]
pub(super) struct Unreadable(String);

fn read_chunk(open: &mut Option<File>, path: &Path, size: u64, length: usize) -> io::Result<Bytes> {
    let file = match open {
        Some(file) => file,
        None => open.insert(File::open(path)?),
    };
    // `Content-Length` has been sent, so a file that grows would arrive cut.
    if file.metadata()?.len() != size {
        return Err(io::Error::other("its size has changed"));
    }
    let mut chunk = vec![0; length];
    file.read_exact(&mut chunk)?;
    Ok(chunk.into())
}

impl http_body::Body for Stream {
    type Data = Bytes;
    type Error = Unreadable;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Unreadable>>> {
        Poll::Ready(self.next_chunk().map(|chunk| chunk.map(Frame::data)).transpose())
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.payload.len() - self.meter.done())
    }
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Unreadable {}
