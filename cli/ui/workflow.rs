//! The page's workflow file: its tasks, and changing one of them.

use std::path::Path;
use std::sync::Arc;

use httptask_data::json::entries;
use httptask_data::{Finding, pointer, text};
use httptask_runtime::error::Error;
use httptask_runtime::source::Source;
use httptask_runtime::workflow::{Checks, WorkflowFile};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::excerpt::Excerpt;
use crate::catalogue;

/// A task of the file, as the page has opened it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Opened {
    pub(super) reference: String,
    /// Of the file at that time.
    version: String,
}

/// The file as it is on disk.
pub(super) struct Saved {
    bytes: Vec<u8>,
    pub(super) source: Arc<Source>,
}

#[derive(Serialize)]
pub(super) struct Listed {
    name: String,
    reference: String,
    depth: usize,
    /// Its function, or else its kind, such as `try`.
    kind: String,
}

impl Saved {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let source = Source::load(path)?;
        let bytes = std::fs::read(path).unwrap_or_default();
        if !text::decode(&bytes).is_ok_and(|text| text == source.text) {
            return Err(has_changed(&source));
        }
        Ok(Self { bytes, source })
    }

    pub(super) fn version(&self) -> String {
        Sha256::digest(&self.bytes).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// They are found by their place, so that a task with a mistake can be opened and mended.
    pub(super) fn tasks(&self) -> Vec<Listed> {
        let (root, mut tasks) = (&self.source.value, Vec::new());
        if root.get("call").is_some() {
            add_task("the task", root, String::new(), 0, &mut tasks);
        }
        add_lists(root, "", 0, &mut tasks);
        for (name, function) in entries(&root["use"]["functions"]) {
            add_task(name, function, pointer::child("/use/functions", name), 0, &mut tasks);
        }
        tasks
    }

    pub(super) fn excerpt(&self, reference: &str) -> Result<Excerpt<'_>, Error> {
        let is_listed = self.tasks().iter().any(|task| task.reference == reference);
        is_listed.then(|| Excerpt::of(&self.source, reference)).flatten().ok_or_else(|| {
            Error::usage(
                "this task is not written out at its place",
                "Open the one that it is an alias of, or edit the file.",
            )
        })
    }

    /// The file as it would be with `task` in the place of the one that was opened.
    pub(super) fn with(&self, opened: &Opened, task: &str) -> Result<Self, Error> {
        if opened.version != self.version() {
            return Err(has_changed(&self.source));
        }
        let bytes = text::splice(&self.bytes, &[self.excerpt(&opened.reference)?.edit(task)]);
        let unreadable = |finding| Error::Mistakes(self.source.clone(), vec![finding]);
        let mut source =
            Source::named(&self.source.name, text::decode(&bytes).map_err(unreadable)?);
        source.path.clone_from(&self.source.path);
        let edited = Self { bytes, source: source.parse()? };
        if edited.tasks().iter().all(|task| task.reference != opened.reference) {
            let mut finding = Finding::error(&*opened.reference, "this is not a task");
            finding.mend("write one such as `call: http`, with its `with`");
            return Err(Error::Mistakes(edited.source, vec![finding]));
        }
        Ok(edited)
    }

    /// Refuses a task that has a mistake. One elsewhere in the file is another edit's to mend.
    pub(super) fn write(&self, opened: &Opened) -> Result<(), Error> {
        if let Err(Error::Mistakes(source, mut findings)) =
            WorkflowFile::read(self.source.clone(), Checks::default())
        {
            findings.retain(|finding| {
                finding.is_error() && pointer::is_within(&finding.pointer, &opened.reference)
            });
            if !findings.is_empty() {
                return Err(Error::Mistakes(source, findings));
            }
        }
        catalogue::replace_file(&self.source.path, &self.bytes)
    }
}

fn add_task(name: &str, task: &Value, reference: String, depth: usize, tasks: &mut Vec<Listed>) {
    const KINDS: [&str; 9] = ["for", "try", "fork", "switch", "set", "wait", "raise", "emit", "do"];
    if !task.is_object() {
        return;
    }
    let kind = task["call"].as_str().or(KINDS.into_iter().find(|kind| task.get(kind).is_some()));
    let kind = kind.unwrap_or_default().to_owned();
    tasks.push(Listed { name: name.to_owned(), reference: reference.clone(), depth, kind });
    add_lists(task, &reference, depth + 1, tasks);
}

fn add_lists(owner: &Value, reference: &str, depth: usize, tasks: &mut Vec<Listed>) {
    for list in ["/try", "/catch/do", "/fork/branches", "/do"] {
        let items = owner.pointer(list).and_then(Value::as_array).into_iter().flatten();
        for (index, item) in items.enumerate() {
            for (name, task) in entries(item) {
                add_task(
                    name,
                    task,
                    pointer::child(&format!("{reference}{list}/{index}"), name),
                    depth,
                    tasks,
                );
            }
        }
    }
}

fn has_changed(source: &Source) -> Error {
    Error::usage(
        format!(
            "{} has changed on disk since this task was opened, and was left as it is",
            source.name
        ),
        "Copy your text, and open the task again.",
    )
}
