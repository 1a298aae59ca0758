//! The log on stderr. A thread of its own writes it, so a pipe that nobody reads costs lines and
//! never stalls the server.

use std::io::{self, BufWriter, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;
use std::{iter, panic, thread};

use zendesk_mock::JournalEntry;

const BACKLOG_LINES: usize = 10_000;
const UNREADABLE: &str = "- - 0 (connection closed: the request's target or body is unreadable)";
const PATIENCE_AT_EXIT: Duration = Duration::from_millis(500);

/// A line, or `None` for the end of the log.
type Message = Option<String>;

pub(crate) struct Log {
    messages: SyncSender<Message>,
    is_quiet: bool,
    /// Disconnects when the writer is done.
    done: Receiver<()>,
}

impl Log {
    pub(crate) fn start(is_quiet: bool) -> Self {
        let (messages, inbox) = mpsc::sync_channel(BACKLOG_LINES);
        let (working, done) = mpsc::channel();
        thread::spawn(move || {
            let _working = working;
            write_lines(&inbox)
        });
        Self { messages, is_quiet, done }
    }

    pub(crate) fn observer(&self) -> impl Fn(&JournalEntry) + use<> {
        let write = self.writer();
        move |entry| write(entry.to_string())
    }

    pub(crate) fn writer(&self) -> impl Fn(String) + use<> {
        let messages = (!self.is_quiet).then(|| self.messages.clone());
        move |line| {
            if let Some(messages) = &messages {
                let _ = messages.try_send(Some(line));
            }
        }
    }

    /// Spares the user a crash report for the two panics of wiremock that do no harm.
    pub(crate) fn take_over_wiremock_panics(&self) {
        let write = self.writer();
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let file = panic.location().map_or("", |location| location.file());
            match file.rsplit(['/', '\\']).next().filter(|_| file.contains("wiremock-")) {
                // The client's mistake, which ends only its own connection.
                Some("request.rs") => write(UNREADABLE.to_owned()),
                // The count of resets overflowed in a debug build, as `Standalone` expects.
                Some("mock_set.rs") => {}
                _ => report(panic),
            }
        }));
    }

    pub(crate) fn finish(self) {
        let _ = self.messages.try_send(None);
        let _ = self.done.recv_timeout(PATIENCE_AT_EXIT);
    }
}

/// Writes the lines that are waiting, flushes, and waits for more.
fn write_lines(inbox: &Receiver<Message>) -> io::Result<()> {
    let mut stderr = BufWriter::new(io::stderr());
    for first in inbox {
        for message in iter::once(first).chain(inbox.try_iter()) {
            let Some(line) = message else { return stderr.flush() };
            writeln!(stderr, "{line}")?;
        }
        stderr.flush()?;
    }
    Ok(())
}
