use std::rc::Rc;

use httptask_data::{Findings, Node, pointer, suggest};
use httptask_runtime::source::Source;
use httptask_runtime::workflow::WorkflowFile;
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;

use super::loader::Loader;

/// What reading a step needs.
pub(super) struct Reader<'a> {
    pub(super) source: &'a Source,
    pub(super) findings: &'a Findings,
    pub(super) loader: &'a mut Loader,
    /// `None` if the file names none, and `Some(None)` if the one it names is broken.
    pub(super) default_workflow: Option<Option<Rc<WorkflowFile>>>,
    /// What earlier steps of this case have bound with `as`.
    pub(super) variables: Vec<String>,
    /// Whether one of them is a `stub`.
    pub(super) has_stubs: bool,
}

impl Reader<'_> {
    pub(super) fn workflow(&mut self, node: &Node<'_>) -> Option<Rc<WorkflowFile>> {
        let path = self.source.folder().join(node.text()?);
        if !path.is_file() {
            return node.refuse(
                format!("there is no file {}", path.display()),
                "give the workflow's path, relative to this file",
            );
        }
        self.loader.workflow(&path, || Source::load(&path))
    }

    /// Reads one of the mock's own types.
    pub(super) fn deserialize<T: DeserializeOwned>(&self, node: &Node<'_>) -> Option<T> {
        let error = match serde_path_to_error::deserialize(node.value) {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        let at = error.path().iter().fold(node.pointer.clone(), |at, segment| match segment {
            Segment::Seq { index } => format!("{at}/{index}"),
            Segment::Map { key } | Segment::Enum { variant: key } => pointer::child(&at, key),
            Segment::Unknown => at,
        });
        let message = error.inner().to_string();
        let mut finding = self.findings.push(httptask_data::Finding::error(at, &*message));
        // serde puts the unknown name in backquotes, and then the known ones.
        let mut names = message.split('`').skip(1).step_by(2);
        match names.next().filter(|_| message.starts_with("unknown field")) {
            Some(unknown) => {
                finding.message = format!("unknown key `{unknown}`");
                finding.at_key().mend(suggest::one_of(unknown, names))
            }
            None => finding.mend("`httptask schema test` describes it"),
        };
        None
    }
}
