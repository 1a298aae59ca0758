//! The members of the workflow's input that a task reads.

use serde_json::Value;

const CREDENTIALS: [&str; 4] = ["key", "password", "secret", "token"];

pub(crate) struct Input {
    pub(crate) name: String,
    /// A value for a first try. `None` if the mock supplies one.
    pub(crate) sample: Option<Value>,
}

#[derive(Default)]
pub(super) struct Inputs(Vec<Input>);

impl Inputs {
    /// Adds one, under a name of its own that is safe in an expression and in a URI template.
    pub(super) fn add(&mut self, wanted: &str, sample: Option<Value>) -> String {
        let wanted = identifier(wanted);
        let (mut name, mut number) = (wanted.clone(), 1);
        while self.has(&name) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        // A credential is masked wherever its value stands, so it shares no sample with another.
        let is_a_credential = CREDENTIALS.iter().any(|word| name.to_lowercase().contains(word));
        let sample = sample.map(|sample| {
            if is_a_credential && sample == "text" {
                format!("sample-{name}").into()
            } else {
                sample
            }
        });
        self.0.push(Input { name: name.clone(), sample });
        name
    }

    /// The same, as the expression that reads it.
    pub(super) fn read(&mut self, wanted: &str, sample: Option<Value>) -> Value {
        self.read_through(wanted, sample, "")
    }

    /// With jq that follows, such as ` | tojson`.
    pub(super) fn read_through(
        &mut self,
        wanted: &str,
        sample: Option<Value>,
        filter: &str,
    ) -> Value {
        format!("${{ .{}{filter} }}", self.add(wanted, sample)).into()
    }

    fn has(&self, name: &str) -> bool {
        self.0.iter().any(|input| input.name == name)
    }

    pub(super) fn into_list(self) -> Vec<Input> {
        self.0
    }
}

pub(super) fn secret(name: &str) -> Value {
    format!("${{ $secrets.{name} }}").into()
}

pub(in crate::catalogue) fn identifier(name: &str) -> String {
    let name = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("_{name}") }
}
