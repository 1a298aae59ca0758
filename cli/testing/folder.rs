//! The folder of one case, and what its files hold.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_runtime::source::{Source, Unreadable};
use serde_json::Value;

use crate::discovery;

/// It is made when the first file is written, and removed when this is dropped.
pub(super) struct CaseFolder(PathBuf);

impl CaseFolder {
    /// `parent` is the runner's own, whose cases take turns.
    pub(super) fn within(parent: &Path) -> Self {
        Self(parent.join("case"))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// The file `name` in the form that `expected` has: text for text, and data for the rest.
    /// `None` if there is no such file.
    pub(super) fn content_like(
        &self,
        name: &str,
        expected: &Value,
    ) -> Result<Option<Value>, String> {
        let path = self.0.join(name);
        let Ok(bytes) = std::fs::read(&path) else { return Ok(None) };
        if expected.is_array() || expected.is_object() {
            let unreadable =
                |Unreadable(_, finding)| format!("{name} cannot be read as data: {finding}");
            return Ok(Some(Source::load_data(&path).map_err(unreadable)?.0.value.clone()));
        }

        let in_base64 = BASE64_STANDARD.encode(&bytes);
        Ok(Some(match String::from_utf8(bytes) {
            Ok(text) if *expected != in_base64 => text.into(),
            _ => in_base64.into(),
        }))
    }

    /// The paths of all that has been written, in order.
    pub(super) fn names(&self) -> Vec<String> {
        let found = discovery::files(std::slice::from_ref(&self.0), &[""]).unwrap_or_default();
        let inside = found
            .iter()
            .filter(|found| !found.is_named)
            .filter_map(|found| found.path.strip_prefix(&self.0).ok());
        inside.map(|path| path.display().to_string()).collect()
    }
}

impl Drop for CaseFolder {
    fn drop(&mut self) {
        // Most cases write nothing, and so there is nothing to remove.
        std::fs::remove_dir_all(&self.0).ok();
    }
}
