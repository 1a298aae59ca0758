//! The steps of a case. The doc comments are what editors show.

use std::rc::Rc;
use std::time::Duration;

use httptask_data::{Fields, Node};
use httptask_interpreter::Formula;
use httptask_runtime::workflow::WorkflowFile;
use schemars::JsonSchema;
use serde_json::Value;
use zendesk_mock::{Authorization, Fault};

use super::api::Api;
use super::expectation::Expectation;
use super::reader::Reader;
use super::requests::Requests;
use super::stub::Stub;
use crate::pkce;

const KINDS: [&str; 8] =
    ["authorize", "connect", "advance", "fault", "stub", "run", "api", "requests"];

pub(super) struct Step {
    pub(super) pointer: String,
    pub(super) action: Action,
}

#[derive(JsonSchema)]
#[schemars(rename = "Step", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Action {
    /// A user allows a client, and the code is kept.
    Authorize(Authorize),
    /// Stores a connection with a live grant.
    Connect(Connect),
    /// Moves the clock on: `121s`, `2h`, `31d`, `PT2M`, or a number of seconds.
    Advance(#[schemars(with = "Value")] Duration),
    /// Makes the mock misbehave.
    Fault(Fault),
    /// Answers for another host, or for a Zendesk route that the mock lacks.
    Stub(Stub),
    /// Runs the workflow. Without `expect.error`, it must succeed.
    Run(#[schemars(with = "Option<Run>")] Box<Run>),
    /// Reads or changes the account as its admin. `requests` does not count it.
    Api(Box<Api>),
    /// Checks the requests that have arrived in this case.
    Requests(Requests),
}

/// Who allows what.
#[derive(JsonSchema)]
pub(super) struct Consent {
    /// By default `demo`.
    #[schemars(with = "Option<String>")]
    client_id: String,
    /// By default `read write`.
    #[schemars(with = "Option<String>")]
    scope: String,
    /// An email address, or `admin` (the default), `agent` or `end-user`.
    user: Option<String>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Authorize {
    /// The variable for the code. By default `code`.
    #[schemars(with = "Option<String>")]
    pub(super) r#as: String,
    #[schemars(flatten)]
    consent: Consent,
    /// By default the client's first.
    redirect_uri: Option<String>,
    /// Uses PKCE, with the challenge for this verifier.
    code_verifier: Option<String>,
    /// Uses PKCE, with this challenge.
    code_challenge: Option<String>,
    /// Only `S256`.
    #[schemars(with = "Option<String>")]
    #[expect(dead_code, reason = "there is only one")]
    code_challenge_method: (),
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Connect {
    /// The connection's name.
    pub(super) r#as: String,
    /// `acme`, for acme.zendesk.com.
    pub(super) subdomain: String,
    /// Other subdomains that its token may go to.
    #[schemars(with = "Option<Vec<String>>")]
    pub(super) brands: Vec<String>,
    #[schemars(flatten)]
    pub(super) consent: Consent,
    /// The seconds that its first access token lasts. By default 3600.
    #[schemars(with = "Option<u32>")]
    pub(super) expires_in: u32,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Run {
    /// Another workflow than the file's.
    #[schemars(with = "Option<String>")]
    pub(super) workflow: Rc<WorkflowFile>,
    /// Its input. `${ $name }` reads what an earlier step kept.
    #[schemars(with = "Option<Value>")]
    pub(super) input: Option<Formula>,
    /// Secrets for this run, over the file's. They may be expressions too.
    #[schemars(with = "Option<serde_json::Map<String, Value>>")]
    pub(super) secrets: Option<Formula>,
    /// Starts with the `$context` of the last such run that succeeded, as `--state` does.
    #[schemars(default)]
    pub(super) state: bool,
    /// The variable for its output, or for the error that was expected.
    pub(super) r#as: Option<String>,
    /// What must come of it.
    #[schemars(with = "Option<Expectation>")]
    pub(super) expect: Expectation,
}

impl Step {
    pub(super) fn is_a_fault(&self) -> bool {
        matches!(self.action, Action::Fault(_))
    }
}

impl Run {
    /// Whether nothing is asked of its output, now or in a later step.
    pub(super) fn is_unchecked(&self) -> bool {
        let Expectation { output, that, files, .. } = &self.expect;
        self.r#as.is_none() && output.is_none() && that.is_empty() && files.is_empty()
    }
}

impl Consent {
    fn read(fields: &mut Fields<'_>) -> Self {
        let client_id = fields
            .optional("client_id")
            .and_then(|node| node.text())
            .unwrap_or_else(|| "demo".to_owned());
        let scope = fields.optional("scope").map(|node| {
            node.one_or_many().iter().filter_map(Node::text).collect::<Vec<_>>().join(" ")
        });
        Self {
            client_id,
            scope: scope.unwrap_or_else(|| "read write".to_owned()),
            user: fields.optional("user").and_then(|node| node.text()),
        }
    }

    pub(super) fn authorization(&self) -> Authorization {
        let mut authorization = Authorization::new(&self.client_id, &self.scope);
        authorization.user.clone_from(&self.user);
        authorization
    }
}

impl Authorize {
    pub(super) fn authorization(&self) -> Authorization {
        let mut authorization = self.consent.authorization();
        authorization.redirect_uri.clone_from(&self.redirect_uri);
        authorization.code_challenge = self
            .code_challenge
            .clone()
            .or_else(|| self.code_verifier.as_deref().map(pkce::challenge));
        authorization
    }
}

impl Reader<'_> {
    pub(super) fn step(&mut self, node: &Node<'_>) -> Option<Step> {
        let mut fields = node.fields()?;
        let given: Vec<_> =
            KINDS.into_iter().filter_map(|kind| Some((kind, fields.nullable(kind)?))).collect();
        let (kind, body) = match &given[..] {
            [only] => only,
            // Its key is reported as unknown.
            [] if node.value.as_object().is_some_and(|map| !map.is_empty()) => return None,
            _ => return node.refuse("a step does one thing", "start each step with `- `"),
        };
        let nothing = Value::Object(Default::default());
        let body = if body.value.is_null() { body.standing_for(&nothing) } else { body.clone() };
        let action = match *kind {
            "authorize" => Action::Authorize(self.authorize(&body)?),
            "connect" => Action::Connect(connect(&body)?),
            "advance" => Action::Advance(duration(&body)?),
            "fault" => Action::Fault(self.deserialize(&body)?),
            "stub" => Action::Stub(Stub::read(&body)?),
            "run" => Action::Run(self.run(&body)?.into()),
            "api" => Action::Api(self.api(&body)?.into()),
            _ => Action::Requests(Requests::read(&body, &self.variables, self.has_stubs)?),
        };
        self.has_stubs |= matches!(action, Action::Stub(_));
        Some(Step { pointer: body.pointer, action })
    }

    fn authorize(&mut self, node: &Node<'_>) -> Option<Authorize> {
        let mut fields = node.fields()?;
        let [name, redirect_uri, code_verifier, code_challenge] =
            ["as", "redirect_uri", "code_verifier", "code_challenge"]
                .map(|key| fields.optional(key)?.text());
        fields.optional("code_challenge_method").and_then(|node| node.choice(&[("S256", ())]));
        let name = name.unwrap_or_else(|| "code".to_owned());
        self.variables.push(name.clone());
        Some(Authorize {
            r#as: name,
            consent: Consent::read(&mut fields),
            redirect_uri,
            code_verifier,
            code_challenge,
            code_challenge_method: (),
        })
    }

    fn run(&mut self, node: &Node<'_>) -> Option<Run> {
        let mut fields = node.fields()?;
        let workflow = match self.default_workflow.clone() {
            Some(default) => {
                fields.optional("workflow").map_or(default, |node| self.workflow(&node))
            }
            None => fields
                .required_or("workflow", "here, or at the top of the file")
                .and_then(|node| self.workflow(&node)),
        };
        let input =
            fields.optional("input").and_then(|node| Formula::value(&node, &self.variables));
        let secrets = fields
            .optional("secrets")
            .and_then(|node| node.entries().and_then(|_| Formula::value(&node, &self.variables)));
        let state = fields.optional("state").and_then(|node| node.boolean()).unwrap_or(false);
        let (name, expect) = self.result(&mut fields);
        Some(Run { workflow: workflow?, input, secrets, state, r#as: name, expect })
    }

    /// `as` and `expect`, which can read it.
    pub(super) fn result(&mut self, fields: &mut Fields<'_>) -> (Option<String>, Expectation) {
        let name = fields.optional("as").and_then(|node| node.text());
        self.variables.extend(name.clone());
        let expect =
            fields.nullable("expect").and_then(|node| Expectation::read(&node, &self.variables));
        (name, expect.unwrap_or_default())
    }
}

fn connect(node: &Node<'_>) -> Option<Connect> {
    let mut fields = node.fields()?;
    let [name, subdomain] = ["as", "subdomain"].map(|key| fields.required(key)?.text());
    let expires_in = fields.optional("expires_in").and_then(|node| node.number()).unwrap_or(3600);
    let brands = fields
        .optional("brands")
        .iter()
        .flat_map(Node::one_or_many)
        .filter_map(|node| node.text())
        .collect();
    let consent = Consent::read(&mut fields);
    Some(Connect { r#as: name?, subdomain: subdomain?, brands, consent, expires_in })
}

fn duration(node: &Node<'_>) -> Option<Duration> {
    let text = node
        .value
        .as_str()
        .map_or_else(|| node.value.to_string(), |text| text.trim().to_lowercase());
    let span = text.parse::<jiff::Span>().or_else(|_| format!("{text}s").parse()).ok();
    let duration = span.and_then(|span| {
        span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?.try_into().ok()
    });
    duration
        .or_else(|| node.refuse("this is not a duration", "write one like `121s`, `2h` or `31d`"))
}
