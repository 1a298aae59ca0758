//! `call`: a function of the host, of the workflow, `assert` or `each`.

use std::collections::BTreeMap;

use httptask_data::openapi::placeholders;
use httptask_data::{Fields, Finding, Node, pointer, suggest};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::Value;

use super::{Each, Expression, Reader, Template, distinct};

/// Where a call's arguments may hold an authentication policy.
const AUTHENTICATIONS: [&str; 3] =
    ["/endpoint/authentication", "/authentication", "/document/endpoint/authentication"];

#[derive(Clone)]
pub(crate) enum Callee {
    Host(HostCall),
    /// A task under `use.functions`, and the input to give it.
    Function(String, Option<Template>),
    Assert(Assertion),
    Each(Each),
}

#[derive(Clone)]
pub(crate) struct HostCall {
    pub(crate) function: String,
    pub(crate) arguments: Template,
    /// The pointers of the arguments that are expressions.
    pub(crate) computed: Vec<String>,
    /// Each `name` that is written as `{name}` in the arguments.
    pub(crate) variables: Vec<String>,
    /// The secrets that `basic` and `bearer` name with `use`.
    pub(crate) secrets: Vec<String>,
    /// What `oauth2` names with `use`.
    pub(crate) connections: Vec<String>,
    /// Where parts of the arguments are written, outermost first.
    origins: Vec<(&'static str, String)>,
}

/// Fails with a `validation` error unless its expressions hold. Its output is its input.
#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Assertion {
    /// A jq expression that must hold, or a list of them.
    #[schemars(with = "Value")]
    pub(crate) that: Vec<Expression>,
    /// What the error says.
    #[schemars(with = "Option<String>")]
    pub(crate) message: Option<Template>,
}

#[derive(JsonSchema)]
#[expect(dead_code, reason = "describes the file")]
pub(super) struct CallKeys {
    /// `http`, `zendesk-token`, `paginate`, `openapi`, `upload`, `download`, `assert`, `each`, or a name under `use.functions`.
    call: String,
    /// The arguments.
    with: Option<BTreeMap<String, Value>>,
}

/// The schema of `with` for each function that the interpreter runs itself.
pub(super) fn own_schemas() -> [(String, Value); 2] {
    fn schema<T: JsonSchema>(function: &str) -> (String, Value) {
        let settings = SchemaSettings::default()
            .with(|settings| (settings.inline_subschemas, settings.meta_schema) = (true, None));
        (function.to_owned(), settings.into_generator().into_root_schema_for::<T>().to_value())
    }
    [schema::<Assertion>("assert"), schema::<Each>("each")]
}

/// The name of a built-in that `use.functions` cannot shadow.
pub(super) fn qualified(function: &str) -> String {
    format!("{function}:1.0.0@default")
}

impl HostCall {
    /// Moves a finding about the arguments to the place in the file where they are written.
    pub(crate) fn relocate(&self, finding: &mut Finding) {
        if let Some((part, origin)) =
            self.origins.iter().rfind(|(part, _)| pointer::is_within(&finding.pointer, part))
        {
            finding.pointer.replace_range(..part.len(), origin);
        }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn call(&mut self, call: &Node<'a>, task: &mut Fields<'a>) -> Option<Callee> {
        let with = task.optional("with");
        let written = call.text()?;
        if self.components.get("functions", &written).is_some() {
            return Some(Callee::Function(
                written,
                with.and_then(|node| self.expressions.template(&node)),
            ));
        }
        let built_in: Vec<_> =
            self.host_functions.names().iter().copied().chain(["assert", "each"]).collect();
        let Some(function) = built_in
            .iter()
            .find(|name| name.eq_ignore_ascii_case(&written) || qualified(name) == written)
        else {
            if ["grpc", "asyncapi", "a2a", "mcp"].contains(&written.as_str()) {
                call.unsupported(&format!("`call: {written}`"), "use `call: http`");
                return None;
            }
            // `name:1.0.0@catalogue`, or the URL of a function's file.
            if (written.contains(':') && written.contains('@')) || written.contains("://") {
                call.unsupported(
                    &format!("a function from a catalogue, as `{written}` is,"),
                    "write it out under `use.functions`",
                );
                return None;
            }
            let mend = suggest::one_of(
                &written,
                built_in.iter().copied().chain(self.components.names("functions")),
            );
            return call.refuse(format!("there is no function `{written}`"), mend);
        };
        let with = task.required_or("with", "the call's arguments")?;
        match *function {
            "assert" => self.assertion(&with).map(Callee::Assert),
            "each" => self.each(&with).map(Callee::Each),
            _ => self.host_call(function, &with).map(Callee::Host),
        }
    }

    fn assertion(&mut self, with: &Node<'_>) -> Option<Assertion> {
        let mut fields = with.fields()?;
        let message = fields.optional("message").and_then(|node| self.expressions.template(&node));
        let that = fields.required_or("that", "an expression that must hold")?;
        let conditions = that.one_or_many();
        if conditions.is_empty() {
            return that.refuse("this asserts nothing", "list at least one expression");
        }
        Some(Assertion {
            that: conditions.iter().filter_map(|node| self.expressions.condition(node)).collect(),
            message,
        })
    }

    fn host_call(&mut self, function: &str, with: &Node<'a>) -> Option<HostCall> {
        let mut arguments = self.expressions.template(with)?;
        let mut origins = vec![("", with.pointer.clone())];
        let mut unresolved = Vec::new();
        let (mut secrets, mut connections) = (Vec::new(), Vec::new());
        for place in AUTHENTICATIONS {
            let Some(mut policy) =
                place.split('/').skip(1).try_fold(with.clone(), |node, key| node.get(key))
            else {
                continue;
            };
            if let Some(name) = policy.get("use").filter(|name| name.value.is_string()) {
                let Some(named) = self.components.resolve("authentications", &name) else {
                    unresolved.push(place);
                    continue;
                };
                policy = named;
                *arguments.part_mut(place)? = self.expressions.template(&policy)?;
                origins.push((place, policy.pointer));
            }
            let used_by = |scheme: &str| {
                policy.value[scheme]["use"]
                    .as_str()
                    .filter(|name| !name.contains("${"))
                    .map(str::to_owned)
            };
            secrets.extend(["basic", "bearer"].into_iter().filter_map(used_by));
            connections.extend(used_by("oauth2"));
        }

        let mut computed = Vec::new();
        let outline = arguments.known_part("", &mut computed);
        self.expressions.named_secrets.extend(secrets.iter().cloned());
        let mut variables = Vec::new();
        collect_placeholders(&outline, &mut variables);
        let variables = distinct(variables.into_iter());

        let call = HostCall {
            function: function.to_owned(),
            arguments,
            computed,
            variables,
            secrets,
            connections,
            origins,
        };
        for mut finding in self.host_functions.check(function, &outline, &call.computed) {
            if !unresolved.iter().any(|place| pointer::is_within(&finding.pointer, place)) {
                call.relocate(&mut finding);
                self.findings.push(finding);
            }
        }
        Some(call)
    }
}

/// Collects each `{name}`, so that a call carries those members of its input and not all of it.
fn collect_placeholders(value: &Value, names: &mut Vec<String>) {
    match value {
        Value::String(text) => names.extend(placeholders(text).map(str::to_owned)),
        Value::Object(map) => map
            .iter()
            .filter(|(key, _)| *key != "body")
            .for_each(|(_, value)| collect_placeholders(value, names)),
        _ => {}
    }
}
