//! Secrets, from the environment and from a file. They are never arguments: those show in `ps`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use httptask_data::{Finding, Findings, dotenv, suggest};
use httptask_interpreter::Workflow;
use httptask_plugin::Masker;
use serde_json::{Map, Value};

use crate::console::Console;
use crate::error::Error;
use crate::source::Source;

const PREFIX: &str = "HTTPTASK_SECRET_";

/// The option that names a file of secrets.
#[derive(clap::Args)]
pub struct SecretOptions {
    /// Read secrets from a .env, YAML or JSON file. They win over `HTTPTASK_SECRET_<NAME>`
    #[arg(long, value_name = "FILE")]
    secrets: Option<PathBuf>,
}

/// Secrets by the canonical form of their names.
#[derive(Clone, Default)]
pub struct Secrets(BTreeMap<String, Value>);

impl SecretOptions {
    /// Reads the environment and the file.
    pub fn read(&self, console: &Console) -> Result<Secrets, Error> {
        let mut secrets = Secrets::default();
        for (name, value) in std::env::vars_os() {
            if let Some(name) = name.to_str().filter(|name| name.to_uppercase().starts_with(PREFIX))
            {
                let value = value.to_str().ok_or_else(|| {
                    Error::usage(format!("{name} is not UTF-8 text"), "Set it again.")
                })?;
                secrets.insert(name, value.into());
            }
        }
        for (name, value) in self.secrets.as_deref().map(read_file).transpose()?.unwrap_or_default()
        {
            secrets.insert(&name, value);
        }
        // A .env also holds settings such as PORT=8080. All that a workflow can read is masked later.
        for (name, secret) in &secrets.0 {
            console.masker.learn_if_credential(name, secret.as_str().unwrap_or_default());
        }
        Ok(secrets)
    }
}

impl Secrets {
    /// An empty secret counts as unset: that is what CI gives for one it does not have.
    pub fn insert(&mut self, name: &str, value: Value) {
        if !value.is_null() && value != "" {
            self.0.insert(canonical(name), value);
        }
    }

    /// The secret `name`, however that is spelt.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(&canonical(name))
    }

    /// The same, if it is text.
    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name)?.as_str().map(str::to_owned)
    }

    /// The secrets that `workflow` can read, under the names it uses for them. `masker` learns them.
    pub fn for_workflow(
        &self,
        workflow: &Workflow,
        masker: &Masker,
    ) -> Result<Map<String, Value>, Error> {
        if let Some(missing) = workflow.secrets().iter().find(|name| self.get(name).is_none()) {
            let mut mend = format!(
                "Set {PREFIX}{}, or put it in the file for --secrets (in a test, under `secrets`).",
                canonical(missing).to_uppercase()
            );
            mend.extend(
                suggest::nearest(missing, self.0.keys().map(String::as_str))
                    .map(|near| format!(" There is a secret `{near}`.")),
            );
            return Err(Error::usage(format!("the secret `{missing}` is not set"), mend));
        }
        Ok(self.available_to(workflow, masker))
    }

    /// The same, less those that are not set.
    pub fn available_to(&self, workflow: &Workflow, masker: &Masker) -> Map<String, Value> {
        let others = self.0.keys().filter(|_| workflow.may_read_any_secret());
        let secrets = self.pick(
            workflow
                .secrets()
                .iter()
                .chain(others)
                .map(String::as_str)
                .chain(workflow.connections()),
        );
        for secret in secrets.values() {
            masker.learn_all(secret);
        }
        secrets
    }

    /// Those of `names` that are set.
    pub fn pick<'a>(&self, names: impl Iterator<Item = &'a str>) -> Map<String, Value> {
        names.filter_map(|name| Some((name.to_owned(), self.get(name)?.clone()))).collect()
    }
}

/// `client-secret`, `CLIENT_SECRET` and `HTTPTASK_SECRET_CLIENT_SECRET` are one name.
fn canonical(name: &str) -> String {
    let name = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_");
    name.strip_prefix(&PREFIX.to_lowercase()).unwrap_or(&name).to_owned()
}

fn read_file(path: &Path) -> Result<Map<String, Value>, Error> {
    let mut source = Source::read(path)?;
    source.is_secret = true;
    let is_dotenv =
        dotenv::looks_like(&source.text) || source.name.to_lowercase().ends_with(".env");
    let source = if is_dotenv {
        source.parse_with(|text| dotenv::parse(text).map(Value::from))
    } else {
        source.parse()
    }?;
    if source.value.is_null() {
        return Ok(Map::new());
    }

    let findings = Findings::default();
    let mut names = BTreeMap::new();
    let secrets = findings.root(&source.value).entries().map(|entries| {
        let secrets = entries.into_iter().map(|(name, node)| {
            if let Some(other) = names.insert(canonical(name), name) {
                node.error(format!("`{other}` and `{name}` name the same secret"))
                    .at_key()
                    .mend("keep one of the two");
            }
            (name.to_owned(), as_written(&source, &node.pointer, node.value))
        });
        secrets.collect()
    });
    findings
        .conclude(secrets)
        .map(|(secrets, _)| secrets)
        .map_err(|findings| Error::Mistakes(source.clone(), findings))
}

/// A secret that looks like a number, such as `12e34` or `0x1f`, is the text that was typed.
pub fn as_written(source: &Source, pointer: &str, value: &Value) -> Value {
    let span = (value.is_number() || value.is_boolean())
        .then(|| source.span(&Finding::error(pointer, "")))
        .flatten();
    span.map_or_else(|| value.clone(), |span| source.text[span].into())
}
