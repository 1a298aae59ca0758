//! A relay to Temporal that can be made to pass nothing on.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::{Arc, RwLock};

use crate::gate::serve;

pub(crate) struct Relay {
    pub(crate) port: u16,
    /// While it is held for writing, nothing gets through.
    pub(crate) line: Arc<RwLock<()>>,
}

impl Relay {
    pub(crate) fn to(upstream: u16) -> Self {
        let line = Arc::new(RwLock::new(()));
        let shared = line.clone();
        let port = serve(move |client| {
            let server = TcpStream::connect(("127.0.0.1", upstream)).ok()?;
            std::thread::scope(|scope| {
                scope.spawn(|| pass_on(&client, &server, &shared));
                pass_on(&server, &client, &shared)
            })
        });
        Self { port, line }
    }
}

fn pass_on(mut from: &TcpStream, mut to: &TcpStream, line: &RwLock<()>) -> Option<()> {
    let mut buffer = [0; 16_384];
    loop {
        let length = from.read(&mut buffer).ok().filter(|length| *length > 0)?;
        let _open = line.read().ok()?;
        to.write_all(&buffer[..length]).ok()?;
    }
}
