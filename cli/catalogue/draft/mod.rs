//! The task for an operation, with what it needs wired to the workflow's input.

mod body;
mod inputs;
mod request;
mod security;
mod token;
mod yaml;

use httptask_data::suggest;
use httptask_runtime::console::indent;
use httptask_runtime::error::Error;
use serde_json::{Value, json};

pub(crate) use self::inputs::Input;
use self::inputs::Inputs;
pub(super) use self::inputs::identifier;
pub(crate) use self::token::Grant;
use self::yaml::Yaml;
pub(super) use self::yaml::literal;
use super::Entry;
use super::vocabulary::Example;

/// What the user has chosen, where an operation offers a choice.
#[derive(Clone, Copy, Default)]
pub(crate) struct Choices<'a> {
    pub(crate) grant: Grant,
    pub(crate) example: Option<&'a str>,
}

pub(crate) struct Draft {
    pub(crate) name: String,
    /// The task, in YAML.
    pub(crate) text: String,
    /// The members of the input that it reads.
    pub(crate) inputs: Vec<Input>,
    /// Whether a grant may be chosen for it.
    pub(crate) has_grants: bool,
    /// What the user should know before sending it.
    pub(crate) notes: Vec<String>,
}

/// A function and its arguments.
struct Call {
    function: &'static str,
    with: Value,
    /// The last key of `with`, whose value may hold comments.
    last: Option<(&'static str, Yaml)>,
    notes: Vec<String>,
}

impl Draft {
    pub(crate) fn of(entry: &Entry<'_>, choices: Choices<'_>) -> Result<Self, Error> {
        let example = choices.example.map(|name| Self::example(entry, name)).transpose()?;
        let mut inputs = Inputs::default();
        let has_grants = entry.is_token_endpoint();
        let Call { function, with, last, notes } = if has_grants {
            token::call(choices.grant, &mut inputs)
        } else {
            request::call(entry, example.as_ref(), &mut inputs)
        };

        let inputs = inputs.into_list();
        let mut task = json!({ "call": function });
        if !inputs.is_empty() {
            // By default a task's input is the output of the task before it.
            task["input"] = json!({ "from": "${ $workflow.input }" });
        }
        task["with"] = with;
        let mut text = yaml::plain(&task);
        if let Some((key, value)) = last {
            text += &(indent(&value.under(key), 2) + "\n");
        }

        let mut name = identifier(
            example.as_ref().and_then(|example| example.task.as_deref()).unwrap_or(entry.id()),
        );
        name[..1].make_ascii_lowercase();
        Ok(Self { name, text, inputs, has_grants, notes })
    }

    fn example(entry: &Entry<'_>, wanted: &str) -> Result<Example, Error> {
        let mut examples = entry.examples();
        if let Some(place) =
            examples.iter().position(|example| example.name.eq_ignore_ascii_case(wanted))
        {
            return Ok(examples.swap_remove(place));
        }
        let mend = if examples.is_empty() {
            "It has none, so leave out --example.".to_owned()
        } else {
            format!(
                "For --example: {}",
                suggest::one_of(wanted, examples.iter().map(|example| &*example.name))
            )
        };
        Err(Error::usage(format!("`{}` has no example `{wanted}`", entry.id()), mend))
    }
}
