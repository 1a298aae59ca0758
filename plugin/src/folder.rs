//! The folder for files. Their names may come from a server, so none can lead out of it, or to a
//! hidden file in it such as `.env` or `.git/config`.

use std::collections::HashSet;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use httptask_data::draft::Draft;
use httptask_data::{Node, Problem, ProblemKind};

use crate::wire::delivery::Wire;

#[derive(Clone)]
pub(crate) struct Folder {
    pub(crate) root: PathBuf,
    /// Where a file to read is looked for next.
    pub(crate) fallback: Option<PathBuf>,
    /// Files that no task may write.
    pub(crate) reserved: Vec<PathBuf>,
}

/// A relative path with no `..` and no hidden part.
#[derive(Clone)]
pub(crate) struct Name(String);

/// A file that a task is to write.
#[derive(Clone)]
pub(crate) struct Target {
    pub(crate) name: Name,
    pub(crate) path: PathBuf,
}

/// The files that a run has written.
#[derive(Default)]
pub(crate) struct Written(Mutex<HashSet<PathBuf>>);

impl Default for Folder {
    fn default() -> Self {
        Self { root: ".".into(), fallback: None, reserved: Vec::new() }
    }
}

impl Name {
    pub(crate) fn read(node: &Node<'_>) -> Option<Self> {
        let name = node.text()?;
        let flaw = if name.contains(|c: char| c.is_control() || c == '\\') {
            "holds a backslash or a control character"
        } else if matches!(name.rsplit('/').next(), Some("" | ".")) {
            "names no file"
        } else if let Some(flaw) = flaw_in(Path::new(&name)) {
            flaw
        } else {
            return Some(Self(name));
        };
        node.refuse(
            format!("the path {name:?} {flaw}"),
            "give a path inside the folder of --dir, such as `out/report.csv`",
        )
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn file_name(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }
}

impl Folder {
    /// The file `name`, which is written at `node`, and its size.
    pub(crate) fn source(&self, name: &Name, node: &Node<'_>) -> Option<(PathBuf, u64)> {
        let is_there = |root: &&PathBuf| root.join(&name.0).symlink_metadata().is_ok();
        let root = [&self.root].into_iter().chain(&self.fallback).find(is_there);
        let path = confined(root.or(self.fallback.as_ref()).unwrap_or(&self.root), name, node)?;
        match path.metadata() {
            Ok(metadata) => Some((path, metadata.len())),
            Err(cause) => node.refuse(
                format!("cannot read {}: {cause}", path.display()),
                match self.fallback {
                    Some(_) => "give its path from the folder of the test file",
                    None => "give its path inside the folder of --dir",
                },
            ),
        }
    }

    pub(crate) fn target(&self, name: Name, node: &Node<'_>) -> Option<Target> {
        let path = confined(&self.root, &name, node)?;
        if self.reserved.iter().any(|reserved| real(reserved) == real(&path)) {
            return node.refuse(
                format!("the path {:?} is a file that the run itself keeps", name.0),
                "give another",
            );
        }
        Some(Target { path, name })
    }
}

impl Target {
    pub(crate) fn draft(&self) -> Result<Draft, Problem> {
        Draft::new(&self.path).map_err(|cause| self.failed(cause))
    }

    /// Lets `finish` complete the draft, and puts that in place. Completing it may take long, so
    /// that gets a thread; if the caller has gone by then, the old file stays.
    pub(crate) async fn commit<T: Send + 'static>(
        &self,
        wire: &Wire,
        written: Option<&Written>,
        finish: impl FnOnce() -> io::Result<(Draft, T)> + Send + 'static,
    ) -> Result<T, Problem> {
        let _standstill = wire.clock.hold();
        let finished = tokio::task::spawn_blocking(|| {
            let (draft, result) = finish()?;
            draft.file().sync_all().map(|()| (draft, result))
        });
        let (draft, result) = finished
            .await
            .map_err(io::Error::other)
            .flatten()
            .map_err(|cause| self.failed(cause))?;
        draft.commit().map_err(|cause| self.failed(cause))?;

        let is_new = written.is_none_or(|Written(paths)| {
            paths.lock().unwrap_or_else(PoisonError::into_inner).insert(self.path.clone())
        });
        if !is_new {
            wire.warn(&format!(
                "{} was written twice in this run, and holds only the later",
                self.name.0
            ));
        }
        Ok(result)
    }

    pub(crate) fn failed(&self, cause: io::Error) -> Problem {
        Problem::new(ProblemKind::Runtime, "The file was not written")
            .with_detail(format!("{}: {cause}", self.path.display()))
    }
}

/// The path of `name` in `root`, unless a link on the way leads where a name may not.
fn confined(root: &Path, name: &Name, node: &Node<'_>) -> Option<PathBuf> {
    let path = root.join(&name.0);
    let Ok(real_root) = root.canonicalize() else { return Some(path) };
    let existing = path.ancestors().find(|part| part.symlink_metadata().is_ok()).unwrap_or(root);

    let flaw = match existing.canonicalize().as_deref().map(|real| real.strip_prefix(&real_root)) {
        Ok(Ok(inside)) if flaw_in(inside).is_some() => "leads through a link to a hidden file",
        Ok(Ok(_)) if existing == path && !path.is_file() => {
            "names a folder or a device, not a file"
        }
        Ok(Ok(_)) => return Some(path),
        Ok(Err(_)) | Err(_) => "leads through a link out of the folder",
    };
    node.refuse(
        format!("the path {:?} {flaw}", name.0),
        "give another, or choose the folder with --dir",
    )
}

/// Without links, for a file that need not exist yet.
fn real(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_its_folder =
        || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    absolute.canonicalize().ok().or_else(in_its_folder).unwrap_or(absolute)
}

fn flaw_in(path: &Path) -> Option<&'static str> {
    path.components().find_map(|part| match part {
        Component::CurDir => None,
        Component::Normal(name) => {
            name.as_encoded_bytes().starts_with(b".").then_some("leads to a hidden file")
        }
        Component::ParentDir => Some("has `..`, which could lead out of the folder"),
        Component::RootDir | Component::Prefix(_) => Some("is absolute"),
    })
}
