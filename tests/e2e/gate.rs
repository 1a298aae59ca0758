//! A relay that holds replies back, so that a test can act at an exact moment without sleeping.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

pub(crate) struct Gate {
    port: u16,
    held: Receiver<Sender<()>>,
}

/// A reply that is sent on when this is dropped.
pub(crate) struct Held(#[expect(dead_code, reason = "dropping it is the signal")] Sender<()>);

impl Gate {
    /// Holds the reply to each request that starts with `start`, once `upstream` has acted on it.
    pub(crate) fn new(upstream: &str, start: &'static str) -> Self {
        let upstream = upstream.trim_start_matches("http://").to_owned();
        let (announce, held) = mpsc::channel();
        let port = serve(move |mut client| {
            let (head, body) = read_request(&mut client)?;
            let mut server = TcpStream::connect(&upstream).ok()?;
            server
                .write_all(
                    &[head.replacen("\r\n", "\r\nconnection: close\r\n", 1).as_bytes(), &body]
                        .concat(),
                )
                .ok()?;
            let mut reply = Vec::new();
            server.read_to_end(&mut reply).ok()?;
            let (release, released) = mpsc::channel();
            if head.starts_with(start) && announce.send(release).is_ok() {
                released.recv().unwrap_err();
            }
            client.write_all(&reply).ok()
        });
        Self { port, held }
    }

    pub(crate) fn map(&self, host: &str) -> String {
        format!("--map {host}=http://127.0.0.1:{}", self.port)
    }

    /// Waits until a reply is held.
    pub(crate) fn next(&self) -> Held {
        Held(self.held.recv_timeout(Duration::from_secs(120)).expect("no request came"))
    }

    /// Holds no more replies.
    pub(crate) fn open(self) {}
}

/// Gives each connection to `handle` on a thread of its own, and returns the port.
pub(crate) fn serve(handle: impl Fn(TcpStream) -> Option<()> + Clone + Send + 'static) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let handle = handle.clone();
            std::thread::spawn(move || handle(stream));
        }
    });
    port
}

/// The head, with its blank line, and the body.
pub(crate) fn read_request(stream: impl Read) -> Option<(String, Vec<u8>)> {
    let mut reader = BufReader::new(stream);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        reader.read_line(&mut head).ok().filter(|length| *length > 0)?;
    }
    let length = head
        .to_lowercase()
        .lines()
        .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body).ok()?;
    Some((head, body))
}

/// Sends a request to the server of `url` as a browser would, and returns all of the reply.
pub(crate) fn fetch(method: &str, url: &str, headers: &str, body: &str) -> String {
    let (host, target) = url.trim_start_matches("http://").split_once('/').unwrap();
    let mut stream = TcpStream::connect(host).unwrap();
    let host = if headers.contains("host:") { String::new() } else { format!("host: {host}\r\n") };
    write!(stream, "{method} /{target} HTTP/1.1\r\n{host}{headers}connection: close\r\ncontent-length: {}\r\n\r\n{body}", body.len()).unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    reply
}

/// A port that nothing listens on.
pub(crate) fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}
