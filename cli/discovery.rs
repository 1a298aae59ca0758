//! Finds files in folders, in a fixed order.

use std::path::{Path, PathBuf};

use httptask_runtime::error::Error;

/// Folders of other people's files.
const SKIPPED: [&str; 2] = ["target", "node_modules"];

pub(crate) struct Found {
    pub(crate) path: PathBuf,
    /// The user named this very file.
    pub(crate) is_named: bool,
}

/// Each of `paths` that is a file, and each file with one of the `endings` below those that are folders.
pub(crate) fn files(paths: &[PathBuf], endings: &[&str]) -> Result<Vec<Found>, Error> {
    let mut found = Vec::new();
    for path in paths {
        if path.is_dir() {
            walk(path, endings, &mut found).map_err(|cause| {
                Error::usage(
                    format!("cannot read {}: {cause}", path.display()),
                    "Check its permissions.",
                )
            })?;
        } else {
            found.push(Found { path: path.clone(), is_named: true });
        }
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|file| seen.insert(identity(&file.path)));
    Ok(found)
}

/// The same for two paths to one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

fn walk(folder: &Path, endings: &[&str], found: &mut Vec<Found>) -> std::io::Result<()> {
    let mut entries = folder.read_dir()?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in
        entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
    {
        // A link to a folder is not followed: it may lead back here.
        if !entry.file_type()?.is_dir() {
            found.extend(
                has_ending(&entry.path(), endings)
                    .then(|| Found { path: entry.path(), is_named: false }),
            );
        } else if !SKIPPED.iter().any(|name| entry.file_name() == *name) {
            walk(&entry.path(), endings, found)?;
        }
    }
    Ok(())
}
