//! `--state`: `$context`, kept from one run to the next.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use httptask_data::draft::Draft;
use httptask_data::{Findings, Node, text, yaml};
use serde_json::{Value, json};

use crate::console::Console;
use crate::error::Error;
use crate::source::Source;

/// Raise it for any change that an older release would misread, and keep reading the old form:
/// tests/stored holds a sample of each.
const FORMAT_VERSION: u64 = 1;
const START_AFRESH: &str =
    "it was left as it is; restore it, or remove it to start from the beginning";

/// A state file that no other run can open until this is dropped.
pub struct State {
    /// What the last run that succeeded has left; at first, an empty map.
    pub context: Value,
    path: PathBuf,
    is_the_mocks: bool,
    /// `FILE.lock`, which stays: removing it would let two runs lock two files of one name.
    _lock: File,
}

impl State {
    /// Waits for any other run on `path` to end, and reads what that has left. A cursor of the
    /// mock's and a real one must not take each other's place, so a file `is_the_mocks` or not.
    pub fn open(path: &Path, is_the_mocks: bool, console: &Console) -> Result<Self, Error> {
        if path == "-" {
            return Err(Error::usage("the state cannot be kept in `-`", "--state takes a file."));
        }
        // Through a link, two names are one file, and the link must outlast a save.
        let real = path
            .canonicalize()
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_else(|_| path.to_owned());
        let lock = lock(&real, || {
            console.note(&format!("waiting for another run that uses {}", path.display()))
        });
        let lock = lock.map_err(|cause| {
            Error::usage(
                format!("cannot keep the state in {}: {cause}", path.display()),
                "--state takes a file in a folder that can be written.",
            )
        })?;

        let is_first_run =
            real.symlink_metadata().is_err_and(|cause| cause.kind() == ErrorKind::NotFound);
        let context = if is_first_run { json!({}) } else { read(path, is_the_mocks)? };
        console.masker.learn_from_data(&context);
        Ok(Self { context, path: real, is_the_mocks, _lock: lock })
    }

    /// The file and its lock.
    pub fn files(&self) -> [PathBuf; 2] {
        [self.path.clone(), self.path.with_added_extension("lock")]
    }

    /// Replaces the file, whole or not at all. Call it once the run's files are safe, and say whether
    /// its output `was_delivered`.
    pub fn save(self, was_delivered: bool, console: &Console) -> Result<(), Error> {
        if !was_delivered {
            return Err(Error::failure("the output was not all taken, so the state was not saved"));
        }
        let not_saved = |cause: String| {
            Error::failure(format!(
                "the state was not saved in {}, so the next run repeats this one: {cause}",
                self.path.display()
            ))
        };
        let mut saved = json!({ "version": FORMAT_VERSION, "context": self.context });
        if self.is_the_mocks {
            saved["mock"] = true.into();
        }
        let saved = format!("{saved:#}\n");
        // What passes the limits on files would be taken for damage next time.
        text::decode(saved.as_bytes())
            .and_then(|text| yaml::parse_json(&text))
            .map_err(|finding| not_saved(finding.message))?;

        make_output_durable();
        let written = Draft::private(&self.path).and_then(|draft| {
            draft.file().write_all(saved.as_bytes())?;
            draft.commit()
        });
        written.map_err(|cause| not_saved(cause.to_string()))?;

        if self.context == json!({}) {
            console.warn(
                "`$context` is empty, so the next run starts afresh; a task's `export` fills it",
            );
        }
        if console.clean_value(&self.context) != self.context {
            console.warn(&format!(
                "`$context` holds a secret, and so {} does too",
                self.path.display()
            ));
        }
        Ok(())
    }
}

fn lock(path: &Path, before_waiting: impl FnOnce()) -> io::Result<File> {
    if path.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder)?;
    }
    let lock = File::options().append(true).create(true).open(path.with_added_extension("lock"))?;
    match lock.try_lock() {
        Ok(()) => {}
        Err(TryLockError::Error(cause)) => return Err(cause),
        Err(TryLockError::WouldBlock) => {
            before_waiting();
            lock.lock()?;
        }
    }
    Ok(lock)
}

fn read(path: &Path, is_the_mocks: bool) -> Result<Value, Error> {
    let mut source = Source::read(path)?;
    source.is_secret = true;
    let source = source.parse_with(|text| {
        yaml::parse_json(text).map_err(|mut finding| {
            finding.message.insert_str(0, "the state file is damaged: ");
            finding.mend(START_AFRESH);
            finding
        })
    })?;

    let findings = Findings::default();
    let context = context_in(&findings.root(&source.value));
    let context = context.ok_or_else(|| Error::Mistakes(source.clone(), findings.take()))?;
    if (source.value["mock"] == true) != is_the_mocks {
        let kind = if is_the_mocks { "real runs" } else { "runs with --mock" };
        return Err(Error::usage(
            format!("{} holds the state of {kind}", path.display()),
            "Give this run a state file of its own.",
        ));
    }
    Ok(context)
}

fn context_in(file: &Node<'_>) -> Option<Value> {
    match (file.value["version"].as_u64(), file.value.get("context")) {
        (Some(FORMAT_VERSION), Some(context)) => Some(context.clone()),
        (Some(newer), _) if newer > FORMAT_VERSION => file.refuse(
            format!(
                "the state file has format version {newer}, which is newer than this httptask knows"
            ),
            "upgrade httptask",
        ),
        _ => file.refuse(
            "the state file is damaged: it does not hold `{\"version\": 1, \"context\": ...}`",
            START_AFRESH,
        ),
    }
}

/// The standard output may be the very file that the job is for. A pipe or a terminal refuses.
fn make_output_durable() {
    #[cfg(unix)]
    if let Ok(stdout) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        File::from(stdout).sync_all().ok();
    }
}
