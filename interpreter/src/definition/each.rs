//! `call: each`: a function of the workflow, for every item of a list.

use httptask_data::{Node, suggest};
use schemars::JsonSchema;

use super::{Reader, Template};

/// More would only run out of sockets.
const MAX_CONCURRENCY: usize = 1000;

/// Calls a function for each item, and lists the outputs in the items' order.
#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Each {
    /// A list, or an expression that gives one.
    pub(crate) items: Template,
    /// A name under `use.functions`. Its input is the item.
    pub(crate) function: String,
    /// The most items in flight. By default 1.
    pub(crate) concurrency: Option<Template>,
    /// `stop` (the default) at the first error, or `collect` each result as `{output}` or `{error}`.
    #[schemars(with = "Option<OnError>")]
    pub(crate) errors: OnError,
}

#[derive(Clone, Copy, PartialEq, JsonSchema)]
#[schemars(rename_all = "lowercase")]
pub(crate) enum OnError {
    Stop,
    Collect,
}

impl Reader<'_> {
    pub(super) fn each(&mut self, with: &Node<'_>) -> Option<Each> {
        self.has_each = true;
        let mut fields = with.fields()?;
        let items = fields
            .required_or("items", "an expression that gives a list")
            .and_then(|node| self.expressions.expression_or_template(&node));
        let function = fields
            .required_or("function", "a name under `use.functions`")
            .and_then(|node| self.function_name(&node));
        let errors = fields.optional("errors").and_then(|node| {
            node.choice(&[("stop", OnError::Stop), ("collect", OnError::Collect)])
        });

        let concurrency = fields.optional("concurrency").and_then(|node| {
            match self.expressions.template(&node)? {
                computed @ Template::Expression(_) => Some(computed),
                written => read_concurrency(&node).map(|_| written),
            }
        });
        Some(Each {
            items: items?,
            function: function?,
            concurrency,
            errors: errors.unwrap_or(OnError::Stop),
        })
    }

    fn function_name(&self, node: &Node<'_>) -> Option<String> {
        let name = node.text()?;
        if self.components.get("functions", &name).is_some() {
            return Some(name);
        }
        let mend = match self.components.names("functions").next() {
            Some(_) => suggest::one_of(&name, self.components.names("functions")),
            None => "define the task for one item there".to_owned(),
        };
        node.refuse(format!("`use.functions` has no `{name}`"), mend)
    }
}

pub(crate) fn read_concurrency(node: &Node<'_>) -> Option<usize> {
    match node.number()? {
        number @ 1..=MAX_CONCURRENCY => Some(number),
        number => node.refuse(
            format!("a concurrency of {number} is out of range"),
            format!("write 1 to {MAX_CONCURRENCY}"),
        ),
    }
}
