//! What people call Zendesk's operations, and the named examples of those that do many things.

use std::collections::HashMap;
use std::sync::LazyLock;

use httptask_data::json::entries;
use httptask_data::yaml;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Entry, draft, sample};

static VOCABULARY: LazyLock<HashMap<String, Words>> = LazyLock::new(|| {
    let value = yaml::parse(include_str!("vocabulary.yaml")).expect("it is YAML");
    serde_json::from_value(value).expect("it has the keys of `Words`")
});

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Words {
    also: Vec<String>,
    examples: Vec<Example>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Example {
    pub(crate) name: String,
    pub(crate) summary: String,
    /// Other ways to ask for it.
    pub(super) also: Vec<String>,
    /// The task's name, if not the operation's.
    pub(super) task: Option<String>,
    /// These two are as a task has them, with expressions.
    pub(super) query: Map<String, Value>,
    pub(super) body: Option<Value>,
    /// A sample of each input that they read.
    pub(super) input: Map<String, Value>,
}

impl Entry<'_> {
    fn words(&self) -> Option<&'static Words> {
        VOCABULARY.get(&self.operation.id).filter(|_| self.is_built_in())
    }

    /// Ways to ask for it, besides its id and its summary.
    pub(super) fn other_names(&self) -> &'static [String] {
        self.words().map_or(&[], |words| &words.also)
    }

    /// Ours, and then those that the documents give of its body.
    pub(crate) fn examples(&self) -> Vec<Example> {
        let mut examples = self.words().map(|words| words.examples.clone()).unwrap_or_default();
        for operation in self.descriptions() {
            let listed = operation.body.iter().flat_map(|body| entries(&body.content["examples"]));
            for (name, example) in listed {
                let example = operation.document.resolve(example).unwrap_or(&Value::Null);
                if let Some(value) = example.get("value")
                    && examples.iter().all(|known| known.name != *name)
                {
                    examples.push(Example {
                        name: name.clone(),
                        summary: example["summary"].as_str().unwrap_or_default().to_owned(),
                        body: Some(draft::literal(sample::as_data(value))),
                        ..Example::default()
                    });
                }
            }
        }
        examples
    }
}
