//! Appends a task to a workflow file, and leaves the rest of it byte for byte.

use std::io::{ErrorKind, Write};
use std::ops::Range;
use std::path::Path;

use httptask_data::draft::Draft;
use httptask_data::json::{entries, items};
use httptask_data::{pointer, text, yaml};
use httptask_runtime::console::indent;
use httptask_runtime::error::Error;
use httptask_runtime::source::Source;
use httptask_runtime::workflow::{Checks, WorkflowFile};
use serde_json::{Value, json};

use super::own_secrets::{self, Separated};
use crate::discovery;

type Edit = (Range<usize>, String);

pub(crate) struct Appended {
    /// Numbered, if the name asked for was taken.
    pub(crate) name: String,
    /// The secrets that had to be declared for it.
    pub(crate) declared: Vec<String>,
    pub(crate) notes: Vec<String>,
}

/// Appends the YAML of one task to the workflow at `path`, which is created if need be.
pub(crate) fn append(path: &Path, name: &str, task_text: &str) -> Result<Appended, Error> {
    let read = |text: &str| -> Result<WorkflowFile, Error> {
        WorkflowFile::read(Source::named("the task", text.to_owned()).parse()?, Checks::default())
    };
    let task = read(task_text)?;
    if task.source.value.get("call").is_none() {
        return Err(Error::usage("this is not one task", "Write `call:` and `with:` at the top."));
    }
    let exists = !path.metadata().is_err_and(|cause| cause.kind() == ErrorKind::NotFound);
    let file = if exists { Source::load(path)? } else { Source::default().into() };
    let Separated { text: task_text, notes } =
        own_secrets::separate(&file.value, &task.source.value, task_text, task.workflow.secrets());
    let task = read(&task_text)?;
    let cannot = |why: &str, mend: &str| {
        Error::usage(
            format!("cannot append to {}: {why}", path.display()),
            format!("{mend} The task is:\n{task_text}"),
        )
    };
    if !file.value.is_null()
        && !file.value.get("do").is_some_and(|tasks| tasks.is_array() || tasks.is_null())
    {
        return Err(cannot("it has no `do` list of tasks", "Name a workflow, or a new file."));
    }

    let is_taken = |name: &str| items(&file.value["do"]).any(|item| item.get(name).is_some());
    let name = [name.to_owned()]
        .into_iter()
        .chain((2..).map(|number| format!("{name}{number}")))
        .find(|name| !is_taken(name))
        .unwrap_or_default();
    let is_declared =
        |secret: &&String| items(&file.value["use"]["secrets"]).any(|declared| declared == *secret);
    let declared: Vec<_> =
        task.workflow.secrets().iter().filter(|secret| !is_declared(secret)).cloned().collect();
    let addition = Addition {
        file: &file,
        name: &name,
        task_text: &task_text,
        task: &task.source.value,
        secrets: &declared,
    };

    let bytes = if exists {
        std::fs::read(path).map_err(|cause| cannot(&cause.to_string(), "Try again."))?
    } else {
        Vec::new()
    };
    let edits = if file.value.is_null() {
        Some(vec![addition.as_new_workflow(path)])
    } else {
        addition.edits()
    };
    let edited = edits
        .filter(|_| text::decode(&bytes).is_ok_and(|text| text == file.text))
        .map(|edits| text::splice(&bytes, &edits));
    // YAML can be laid out in more ways than are known here, so the result is read back first.
    let edited = edited.filter(|edited| {
        text::decode(edited)
            .and_then(|text| yaml::parse(&text))
            .is_ok_and(|value| addition.gives(&value))
    });
    let edited = edited.ok_or_else(|| {
        cannot(
            "its layout leaves no safe place",
            "Nothing was changed. End its last line with a line break, or paste the task in \
             by hand.",
        )
    })?;
    replace_file(path, &edited)?;
    Ok(Appended { name, declared, notes })
}

struct Addition<'a> {
    file: &'a Source,
    name: &'a str,
    task_text: &'a str,
    task: &'a Value,
    secrets: &'a [String],
}

impl Addition<'_> {
    /// Whether `edited` is the file with this addition, and no other change.
    fn gives(&self, edited: &Value) -> bool {
        let before = &self.file.value;
        let tasks: Value =
            items(&before["do"]).cloned().chain([json!({ self.name: self.task })]).collect();
        let secrets: Vec<_> = self
            .secrets
            .iter()
            .map(|name| json!(name))
            .chain(items(&before["use"]["secrets"]).cloned())
            .collect();
        edited["do"] == tasks
            && items(&edited["use"]["secrets"]).eq(&secrets)
            && entries(&before["use"])
                .all(|(key, value)| key == "secrets" || edited["use"][key] == *value)
            && entries(before)
                .all(|(key, value)| key == "do" || key == "use" || edited[key] == *value)
    }

    fn as_new_workflow(&self, path: &Path) -> Edit {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let words: Vec<_> = stem
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        let name = words.join("-").chars().take(63).collect::<String>();
        let name = scalar(
            Some(name.trim_end_matches('-')).filter(|name| !name.is_empty()).unwrap_or("workflow"),
        );
        if discovery::has_ending(path, &[".json"]) {
            let workflow = json!({
                "document": {
                    "dsl": "1.0.3",
                    "namespace": "default",
                    "name": name.trim_matches('"'),
                    "version": "1.0.0",
                },
                "use": { "secrets": self.secrets },
                "do": [{ self.name: self.task }],
            });
            return self.lines_at(self.file.text.len(), &format!("{workflow:#}\n"));
        }
        let secrets = if self.secrets.is_empty() {
            String::new()
        } else {
            format!("use:\n  secrets: [{}]\n", self.secret_list(scalar))
        };
        self.lines_at(
            self.file.text.len(),
            &format!(
                "document: {{ dsl: 1.0.3, namespace: default, name: {name}, version: 1.0.0 \
                 }}\n{secrets}do:\n{}",
                self.item(2)
            ),
        )
    }

    fn edits(&self) -> Option<Vec<Edit>> {
        let mut edits = self.task_edits()?;
        if !self.secrets.is_empty() {
            edits.push(self.declaration()?);
        }
        edits.sort_by_key(|(range, _)| range.start);
        Some(edits)
    }

    fn task_edits(&self) -> Option<Vec<Edit>> {
        let text = &self.file.text;
        let (key, start) = self.value_at("/do")?;
        let end = self.end_of_section(key.start);
        let is_empty = items(&self.file.value["do"]).next().is_none();
        let depth = self.column(key.start) + 2;
        if !text[start..].starts_with('[') {
            return Some(vec![
                self.lines_at(end, &self.item(if is_empty { depth } else { self.column(start) })),
            ]);
        }
        let close = start + text[start..end].rfind(']')?;
        if is_empty && !self.is_flow_style() {
            return Some(vec![
                (text[..start].trim_end().len()..close + 1, String::new()),
                self.lines_at(end, &self.item(depth)),
            ]);
        }
        let last = text[..close].trim_end();
        let comma = if last.ends_with(['[', ',']) { "" } else { ", " };
        Some(vec![(last.len()..last.len(), format!("{comma}{}", json!({ self.name: self.task })))])
    }

    /// Puts the new secrets first in `use.secrets`, making that list and `use` if need be.
    fn declaration(&self) -> Option<Edit> {
        let quoted = self.secret_list(|name| json!(name).to_string());
        let list = if self.is_flow_style() {
            format!("\"secrets\": [{quoted}]")
        } else {
            format!("secrets: [{}]", self.secret_list(scalar))
        };
        let insert = |at: usize, text: String| Some((at..at, text));
        let comma = |open: usize| {
            if self.file.text[open + 1..].trim_start().starts_with([']', '}']) { "" } else { ", " }
        };

        if let Some((_, start)) = self.value_at("/use/secrets") {
            return match self.file.text[start..].chars().next()? {
                '[' => insert(
                    start + 1,
                    format!(
                        "{}{}",
                        if self.is_flow_style() { quoted } else { self.secret_list(scalar) },
                        comma(start)
                    ),
                ),
                _ => insert(
                    start,
                    self.secrets
                        .iter()
                        .map(|name| format!("- {}\n{:2$}", scalar(name), "", self.column(start)))
                        .collect(),
                ),
            };
        }
        match self.value_at("/use") {
            Some((_, start)) if self.file.text[start..].starts_with('{') => {
                insert(start + 1, format!("{list}{}", comma(start)))
            }
            Some((_, start)) => insert(start, format!("{list}\n{:1$}", "", self.column(start))),
            None if self.is_flow_style() => {
                insert(self.file.text.find('{')? + 1, format!("\"use\": {{{list}}}, "))
            }
            None => {
                let (key, _) = self.value_at("/do")?;
                let end = self.end_of_section(key.start);
                insert(end, indent(&format!("use:\n  {list}"), self.column(key.start)) + "\n")
            }
        }
    }

    /// The key at `pointer`, and where its value starts.
    fn value_at(&self, pointer: &str) -> Option<(Range<usize>, usize)> {
        let key = self.file.spans().key(pointer)?;
        let start = yaml::start_of_value(&self.file.text, key.end)?;
        Some((key, start))
    }

    /// Where the top-level key at `start` ends: before the next, and before the comments above that.
    fn end_of_section(&self, start: usize) -> usize {
        let text = &self.file.text;
        let keys = entries(&self.file.value)
            .filter_map(|(key, _)| self.file.spans().key(&pointer::child("", key)))
            .map(|key| key.start);
        let markers = ["\n...", "\n---"]
            .into_iter()
            .filter_map(|marker| Some(start + text[start..].find(marker)? + 1));
        let Some(next) = keys.chain(markers).filter(|next| *next > start).min() else {
            return text.len();
        };
        if self.is_flow_style() {
            return next;
        }
        let next = self.file.line_around(next).start;
        let belongs_below = |line: &&str| line.trim().is_empty() || line.starts_with('#');
        next - text[..next]
            .split_inclusive('\n')
            .rev()
            .take_while(belongs_below)
            .map(str::len)
            .sum::<usize>()
    }

    fn is_flow_style(&self) -> bool {
        self.file.text.trim_start().starts_with('{')
    }

    fn column(&self, offset: usize) -> usize {
        self.file.position(offset).1 - 1
    }

    fn item(&self, depth: usize) -> String {
        indent(&format!("- {}:\n{}", scalar(self.name), indent(self.task_text, 4)), depth) + "\n"
    }

    fn lines_at(&self, offset: usize, lines: &str) -> Edit {
        let is_mid_line = offset > 0 && !self.file.text[..offset].ends_with('\n');
        (offset..offset, format!("{}{lines}", if is_mid_line { "\n" } else { "" }))
    }

    fn secret_list(&self, write: impl Fn(&str) -> String) -> String {
        self.secrets.iter().map(|name| write(name)).collect::<Vec<_>>().join(", ")
    }
}

/// `text` as a YAML string, in quotes if it needs them.
fn scalar(text: &str) -> String {
    let is_word = text.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
        && yaml::parse(text).is_ok_and(|value| value == text);
    if is_word { text.to_owned() } else { json!(text).to_string() }
}

/// Writes the file whole or not at all, and keeps its permissions and any link to it.
pub(crate) fn replace_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let written = Draft::new(&discovery::identity(path)).and_then(|draft| {
        draft.file().write_all(bytes)?;
        draft.commit()
    });
    written.map_err(|cause| Error::failure(format!("cannot write {}: {cause}", path.display())))
}
