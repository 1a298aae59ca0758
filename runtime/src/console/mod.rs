//! All that the command prints goes through here, and is masked here.

mod diagnostic;

use std::io::{BufWriter, ErrorKind, StdoutLock, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::{AnsiColor, Style};
use httptask_plugin::Masker;
use serde_json::Value;

use crate::error::{Error, FAILED};

/// Headings.
pub const STRONG: Style = Style::new().bold();
/// What matters less.
pub const FAINT: Style = Style::new().dimmed();
/// Names, such as keys and methods.
pub const NAME: Style = AnsiColor::Cyan.on_default();
/// A success.
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
/// A warning or a hint.
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
/// A failure.
pub const BAD: Style = AnsiColor::Red.on_default().bold();

/// The standard output and the standard error.
#[derive(Clone, Default)]
pub struct Console {
    /// Knows the secrets.
    pub masker: Masker,
    /// Prints secrets as they are.
    pub reveal: bool,
    /// Also report mistakes in the form that GitHub Actions shows at their lines.
    annotates: bool,
    has_lost_output: Arc<AtomicBool>,
}

impl Console {
    /// With `reveal`, nothing is masked.
    pub fn new(reveal: bool) -> Self {
        Self { reveal, ..Self::default() }
    }

    /// The same console, which under GitHub Actions also annotates mistakes.
    pub fn annotating_in_ci(&self) -> Self {
        Self {
            annotates: std::env::var("GITHUB_ACTIONS").is_ok_and(|value| value == "true"),
            ..self.clone()
        }
    }

    /// Somebody else's text, fit to show: masked, and unable to command a terminal.
    pub fn clean(&self, text: &str) -> String {
        printable(&if self.reveal { text.to_owned() } else { self.masker.text(text) })
    }

    /// `value` with its secrets masked.
    pub fn clean_value(&self, value: &Value) -> Value {
        if self.reveal { value.clone() } else { self.masker.value(value) }
    }

    /// Prints text that is clean already.
    pub fn out(&self, text: &str) {
        self.check(writeln!(anstream::stdout().lock(), "{text}"));
    }

    /// Prints bytes that are meant for a program, as they are.
    pub fn out_verbatim(&self, text: &str) {
        self.check(std::io::stdout().lock().write_all([text, "\n"].concat().as_bytes()));
    }

    /// Prints a value as JSON, masked.
    pub fn out_json(&self, value: &Value) {
        self.out_verbatim(&format!("{:#}", self.clean_value(value)));
    }

    /// Lets `write` print bytes that are meant for a program, and says whether all of them were taken.
    pub(crate) fn out_with(
        &self,
        write: impl FnOnce(&mut BufWriter<StdoutLock<'_>>) -> std::io::Result<()>,
    ) -> bool {
        let mut stdout = BufWriter::with_capacity(64 << 10, std::io::stdout().lock());
        let written = write(&mut stdout).and_then(|()| stdout.flush());
        let is_whole = written.is_ok();
        self.check(written);
        is_whole
    }

    /// Prints text that is clean already, on stderr.
    pub fn err(&self, text: &str) {
        // There is nowhere left to report a failure to.
        let _ = writeln!(anstream::stderr().lock(), "{text}");
    }

    /// Tells something on stderr.
    pub fn note(&self, text: &str) {
        self.err(&format!("{NAME}note{NAME:#}: {}", self.clean(text)));
    }

    /// A likely cause, as a line to print.
    pub fn hint(&self, text: &str) -> String {
        format!("{DOUBTFUL}hint{DOUBTFUL:#}: {}", self.clean(text))
    }

    /// Warns on stderr.
    pub fn warn(&self, text: &str) {
        self.err(&format!("{DOUBTFUL}warning{DOUBTFUL:#}: {}", self.clean(text)));
    }

    fn check(&self, written: std::io::Result<()>) {
        // A reader that has seen enough, such as `head`, is no failure. A full disk is.
        if let Some(cause) = written.err().filter(|cause| cause.kind() != ErrorKind::BrokenPipe)
            && !self.has_lost_output.swap(true, Ordering::Relaxed)
        {
            self.report(&Error::failure(format!("cannot write the output: {cause}")));
        }
    }

    /// Reports a failure, and gives the exit status.
    pub fn conclude(&self, result: Result<(), Error>) -> ExitCode {
        match result {
            Ok(()) if self.has_lost_output.load(Ordering::Relaxed) => FAILED.into(),
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                self.report(&error);
                error.exit_status().into()
            }
        }
    }

    /// With `--json`, also prints a failure's problem object on stdout.
    pub fn with_problem_as_json(
        &self,
        wanted: bool,
        result: Result<(), Error>,
    ) -> Result<(), Error> {
        if let Some(problem) = result.as_ref().err().filter(|_| wanted).and_then(Error::problem) {
            self.out_json(&problem.to_json());
        }
        result
    }
}

/// `text` without the characters that command a terminal.
pub fn printable(text: &str) -> String {
    text.replace("\r\n", "\n")
        .replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

/// `text` without its colours.
pub fn without_colours(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

/// Mask first, and cut after: half a secret would not be recognized.
pub fn shortened(text: String, characters: usize) -> String {
    text.char_indices().nth(characters).map(|(at, _)| format!("{}...", &text[..at])).unwrap_or(text)
}

/// `text` with `by` spaces before each line that is not empty.
pub fn indent(text: &str, by: usize) -> String {
    let indented = text
        .lines()
        .map(|line| if line.is_empty() { String::new() } else { format!("{:by$}{line}", "") });
    indented.collect::<Vec<_>>().join("\n")
}

/// `1 file`, `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
