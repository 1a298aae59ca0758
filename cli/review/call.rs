//! What a task would send, and where each part of that is written.

use httptask_data::json::entries;
use httptask_data::pointer;
use httptask_interpreter::Outline;
use serde_json::{Value, json};

use super::address::{Address, COMPUTED, Segment, expression, is_computed, last_name};

pub(super) struct Call<'a> {
    pub(super) name: &'a str,
    pub(super) reference: &'a str,
    pub(super) function: &'a str,
    pub(super) arguments: Value,
    pub(super) target: Target,
}

pub(super) enum Target {
    Zendesk(Box<Request>),
    Elsewhere,
    /// With the reason.
    Unknown(&'static str),
}

pub(super) struct Request {
    /// In capitals. `None` if it is computed.
    pub(super) method: Option<String>,
    pub(super) path: Vec<Segment>,
    pub(super) query: Vec<Parameter>,
    /// Null if there is none.
    pub(super) body: Value,
    pub(super) method_at: String,
    pub(super) address_at: String,
    pub(super) body_at: String,
}

pub(super) struct Parameter {
    /// As it is sent, such as `page[size]`. It is [`COMPUTED`] where any names may stand.
    pub(super) name: String,
    pub(super) value: Value,
    pub(super) at: String,
}

impl<'a> Call<'a> {
    pub(super) fn of(Outline { name, reference, call, .. }: Outline<'a>) -> Option<Self> {
        let (function, arguments) = call?;
        let target = match function {
            "zendesk-token" => Target::Elsewhere,
            "openapi" => Target::Unknown("its OpenAPI document is not a local file"),
            _ => Target::of(function, &arguments, &format!("{reference}/with")),
        };
        Some(Self { name, reference, function, arguments, target })
    }

    pub(super) fn request(&self) -> Option<&Request> {
        match &self.target {
            Target::Zendesk(request) => Some(request),
            Target::Elsewhere | Target::Unknown(_) => None,
        }
    }

    pub(super) fn authentication(&self) -> &Value {
        self.arguments["endpoint"]
            .get("authentication")
            .unwrap_or(&self.arguments["authentication"])
    }

    pub(super) fn header(&self, wanted: &str) -> Option<&Value> {
        entries(&self.arguments["headers"])
            .find(|(name, _)| name.eq_ignore_ascii_case(wanted))
            .map(|(_, value)| value)
    }
}

impl Target {
    /// `with` is the pointer of `arguments`, which are like those of `http`.
    pub(super) fn of(function: &str, arguments: &Value, with: &str) -> Self {
        let (uri, address_at) = uri(arguments, with);
        let (path, in_address) = match Address::of(uri) {
            Address::Zendesk { path, query } => (path, query),
            Address::Elsewhere => return Self::Elsewhere,
            Address::Unknown(reason) => return Self::Unknown(reason),
        };

        let in_address = in_address.into_iter().map(|(name, value)| Parameter {
            name,
            value,
            at: address_at.clone(),
        });
        let mut query: Vec<_> = in_address.collect();
        flatten("", &arguments["query"], format!("{with}/query"), &mut query);
        let method = match &arguments["method"] {
            method if is_computed(method) => None,
            Value::String(method) => Some(method.trim().to_uppercase()),
            _ => Some(if function == "upload" { "POST" } else { "GET" }.to_owned()),
        };
        Self::Zendesk(Box::new(Request {
            method,
            path,
            query,
            body: if function == "upload" { COMPUTED.into() } else { arguments["body"].clone() },
            method_at: format!("{with}/method"),
            address_at,
            body_at: format!("{with}/body"),
        }))
    }
}

impl Request {
    /// Whether it is this method on this path, in which `*` is any id.
    pub(super) fn is(&self, method: &str, path: &str) -> bool {
        let fits = |(written, wanted): (&Segment, &str)| match written {
            Segment::Word(word) if wanted == "*" => word.bytes().all(|byte| byte.is_ascii_digit()),
            Segment::Word(word) => word == wanted,
            Segment::Hole(_) => wanted == "*",
        };
        let wanted = path.split('/').skip(1);
        self.method.as_deref() == Some(method)
            && wanted.clone().count() == self.path.len()
            && self.path.iter().zip(wanted).all(fits)
    }

    /// Whether a run may send the parameter `name`, though no value of it is written out.
    pub(super) fn may_compute(&self, name: &str) -> bool {
        let outer = name.split('[').next();
        self.query.iter().any(|given| {
            given.name == COMPUTED
                || (is_computed(&given.value)
                    && (given.name == name || Some(&*given.name) == outer))
        })
    }

    pub(super) fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.query.iter().find(|parameter| parameter.name == name)
    }
}

/// Takes each download of a `content_url` for that of a ticket's attachment, unless the workflow
/// also calls the Help Center, whose attachments have one too.
pub(super) fn with_attachments(mut calls: Vec<Call<'_>>) -> Vec<Call<'_>> {
    let help_center = Segment::Word("help_center".to_owned());
    if calls.iter().filter_map(Call::request).any(|request| request.path.contains(&help_center)) {
        return calls;
    }
    for call in &mut calls {
        let source = expression(uri(&call.arguments, "").0);
        if source.is_some_and(|source| last_name(source).ends_with("content_url"))
            && !call.authentication().is_null()
        {
            let like =
                json!({ "endpoint": "https://{subdomain}.zendesk.com/attachments/token/{token}" });
            call.target = Target::of("download", &like, &format!("{}/with", call.reference));
        }
    }
    calls
}

fn uri<'a>(arguments: &'a Value, with: &str) -> (&'a Value, String) {
    match &arguments["endpoint"] {
        Value::Object(endpoint) => {
            (endpoint.get("uri").unwrap_or(&Value::Null), format!("{with}/endpoint/uri"))
        }
        endpoint => (endpoint, format!("{with}/endpoint")),
    }
}

/// Spells a `query` map as it is sent.
fn flatten(name: &str, value: &Value, at: String, query: &mut Vec<Parameter>) {
    match value {
        Value::Null => {}
        Value::Object(members) => {
            for (key, member) in members {
                let inner = if name.is_empty() { key.clone() } else { format!("{name}[{key}]") };
                flatten(&inner, member, pointer::child(&at, key), query);
            }
        }
        _ => {
            let name = if name.is_empty() { COMPUTED } else { name };
            query.push(Parameter { name: name.to_owned(), value: value.clone(), at });
        }
    }
}
