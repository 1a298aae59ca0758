//! A test file and its cases. The doc comments are what editors show.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use httptask_data::{Findings, Node, pointer, suggest};
use httptask_runtime::secrets::{self, Secrets};
use httptask_runtime::source::Source;
use httptask_runtime::workflow::WorkflowFile;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;
use zendesk_mock::Config;

use super::Loader;
use super::step::{Action, Step};

/// Cases that run a workflow against the mock Zendesk.
#[derive(JsonSchema)]
#[schemars(title = "httptask test", deny_unknown_fields)]
pub(crate) struct TestFile {
    #[schemars(skip)]
    pub(crate) source: Arc<Source>,
    /// The workflow that `run` steps run, relative to this file.
    #[schemars(with = "Option<String>")]
    #[expect(dead_code, reason = "each step has its own")]
    workflow: (),
    /// The workflow's secrets. The environment's are not used.
    #[schemars(with = "Option<BTreeMap<String, Value>>")]
    pub(super) secrets: Secrets,
    /// Clients, records and switches, as `zendesk-mock --config` takes them.
    #[schemars(with = "Option<Config>")]
    pub(super) mock: Config,
    /// Each starts with a fresh mock and store.
    #[schemars(length(min = 1))]
    pub(crate) cases: Vec<Case>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Case {
    /// What it shows.
    pub(crate) name: String,
    /// Taken in order. At least one is `run`.
    #[schemars(with = "Vec<Action>")]
    pub(super) steps: Vec<Step>,
}

/// What reading a step needs.
pub(super) struct Reader<'a> {
    source: &'a Source,
    findings: &'a Findings,
    loader: &'a mut Loader,
    /// `None` if the file names none, and `Some(None)` if the one it names is broken.
    pub(super) default_workflow: Option<Option<Rc<WorkflowFile>>>,
    /// What earlier steps of this case have bound with `as`.
    pub(super) variables: Vec<String>,
}

pub(crate) fn schema() -> Value {
    schemars::schema_for!(TestFile).to_value()
}

impl TestFile {
    pub(super) fn read(
        source: &Arc<Source>,
        findings: &Findings,
        loader: &mut Loader,
    ) -> Option<Self> {
        let root = findings.root(&source.value);
        if source.value.get("cases").is_none()
            && ["do", "call"].iter().any(|key| source.value.get(key).is_some())
        {
            return root.refuse(
                "this is a workflow, not a test file",
                "name its *.test.yaml, or its folder",
            );
        }
        let mut fields = root.fields()?;
        let mut reader =
            Reader { source, findings, loader, default_workflow: None, variables: Vec::new() };
        reader.default_workflow = fields.optional("workflow").map(|node| reader.workflow(&node));
        let mut secrets = Secrets::default();
        for (name, node) in
            fields.optional("secrets").and_then(|node| node.entries()).unwrap_or_default()
        {
            secrets.insert(name, secrets::as_written(source, &node.pointer, node.value));
        }
        let mock = fields.optional("mock").and_then(|node| {
            let config: Config = reader.deserialize(&node)?;
            config.validate().map_or_else(
                |cause| node.refuse(cause.to_string(), "correct the mock's configuration"),
                |()| Some(config),
            )
        });
        let list = fields.required_or("cases", "each with a `name` and `steps`")?;
        let cases = list.items()?;
        if cases.is_empty() {
            return list.refuse("there are no cases", "add one, or remove the file");
        }
        let cases = cases.iter().filter_map(|case| reader.case(case)).collect();
        Some(Self {
            source: source.clone(),
            workflow: (),
            secrets,
            mock: mock.unwrap_or_default(),
            cases,
        })
    }
}

impl Reader<'_> {
    fn case(&mut self, node: &Node<'_>) -> Option<Case> {
        self.variables.clear();
        let mut fields = node.fields()?;
        let name = fields.required("name").and_then(|node| node.text());
        let list = fields.required("steps")?;
        let written = list.items()?;
        let steps: Vec<_> = written.iter().filter_map(|step| self.step(step)).collect();
        if steps.len() == written.len()
            && !steps.iter().any(|step| matches!(step.action, Action::Run(_)))
        {
            list.error("this case runs nothing, so it cannot fail")
                .at_key()
                .mend("add a `run` step");
        }
        Some(Case { name: name?, steps })
    }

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
