//! A test file and its cases. The doc comments are what editors show.

use std::collections::BTreeMap;
use std::sync::Arc;

use httptask_data::{Finding, Findings, Node};
use httptask_runtime::error::Error;
use httptask_runtime::secrets::{self, Secrets};
use httptask_runtime::source::{Source, Unreadable};
use schemars::JsonSchema;
use serde_json::Value;
use zendesk_mock::Config;

use super::loader::Loader;
use super::reader::Reader;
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
    /// False leaves it out of `--faults`.
    #[schemars(with = "Option<bool>")]
    pub(super) faults: bool,
    /// Taken in order. At least one is `run`.
    #[schemars(with = "Vec<Action>")]
    pub(super) steps: Vec<Step>,
}

pub(crate) fn schema() -> Value {
    schemars::schema_for!(TestFile).to_value()
}

impl TestFile {
    /// Reads it, and leaves the complaints with `loader`. `None` if it or a workflow that it runs
    /// is broken.
    pub(crate) fn load(
        source: Result<Arc<Source>, Unreadable>,
        loader: &mut Loader,
    ) -> Option<Self> {
        let source = match source {
            Ok(source) => source,
            Err(unreadable) => {
                loader.complaints.push(unreadable.into());
                return None;
            }
        };
        let findings = Findings::default();
        let file = Self::read(&source, &findings, loader);
        let findings = findings.take();
        let is_sound = !findings.iter().any(Finding::is_error);
        loader.complaints.push(Error::Mistakes(source, findings));
        file.filter(|_| is_sound)
    }

    fn read(source: &Arc<Source>, findings: &Findings, loader: &mut Loader) -> Option<Self> {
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
        let mut reader = Reader {
            source,
            findings,
            loader,
            default_workflow: None,
            variables: Vec::new(),
            has_stubs: false,
        };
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
        // All are read, for their mistakes.
        let cases: Vec<_> = cases.iter().map(|case| reader.case(case)).collect();
        Some(Self {
            source: source.clone(),
            workflow: (),
            secrets,
            mock: mock.unwrap_or_default(),
            cases: cases.into_iter().collect::<Option<_>>()?,
        })
    }
}

impl Reader<'_> {
    fn case(&mut self, node: &Node<'_>) -> Option<Case> {
        self.variables.clear();
        self.has_stubs = false;
        let mut fields = node.fields()?;
        let name = fields.required("name").and_then(|node| node.text());
        let faults = fields.optional("faults").and_then(|node| node.boolean()).unwrap_or(true);
        let list = fields.required("steps")?;
        let written = list.items()?;
        let steps: Vec<_> = written.iter().filter_map(|step| self.step(step)).collect();
        if steps.len() < written.len() {
            return None;
        }
        if !steps.iter().any(|step| matches!(step.action, Action::Run(_))) {
            list.error("this case runs nothing, so it cannot fail")
                .at_key()
                .mend("add a `run` step");
        }
        Some(Case { name: name?, faults, steps })
    }
}
