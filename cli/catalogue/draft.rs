//! The task for an operation, with what it needs wired to the workflow's input.

use httptask_data::openapi::{Location, Operation, entries, items, plain};
use serde_json::{Map, Value, json};

use super::{Entry, example};

const FORM: &str = "application/x-www-form-urlencoded";

#[derive(Clone, Copy, Default, clap::ValueEnum, serde::Deserialize)]
#[value(rename_all = "snake_case")]
#[serde(rename_all = "snake_case")]
pub(crate) enum Grant {
    #[default]
    #[value(alias = "authorization-code", alias = "code")]
    AuthorizationCode,
    /// The authorization code, for a public client
    Pkce,
    #[value(alias = "refresh-token", alias = "refresh")]
    RefreshToken,
    #[value(alias = "client-credentials")]
    ClientCredentials,
}

pub(crate) struct Draft {
    pub(crate) name: String,
    /// The task, in YAML.
    pub(crate) text: String,
    /// The members of the input that it reads.
    pub(crate) inputs: Vec<String>,
    /// Enough input for a first try.
    pub(crate) example_input: Vec<(String, String)>,
    /// Whether a grant may be chosen for it.
    pub(crate) has_grants: bool,
    pub(crate) is_zendesk: bool,
}

#[derive(Default)]
struct Wiring {
    inputs: Vec<String>,
}

impl Draft {
    pub(crate) fn of(entry: &Entry<'_>, grant: Grant) -> Self {
        let mut wiring = Wiring::default();
        let has_grants = entry.is_token_endpoint();
        let (call, with) = if has_grants {
            ("zendesk-token", wiring.token(grant))
        } else {
            ("http", wiring.http(entry))
        };
        let mut task = json!({ "call": call });
        if !wiring.inputs.is_empty() {
            // By default a task's input is the output of the task before it.
            task["input"] = json!({ "from": "${ $workflow.input }" });
        }
        task["with"] = with;
        let text = serde_yaml::to_string(&task).expect("JSON can be written as YAML");
        let example = |input: &String| {
            let parameter = entry
                .operation
                .parameters
                .iter()
                .find(|parameter| identifier(parameter.name) == *input);
            let given = parameter.and_then(|parameter| {
                parameter.definition.get("example").or(parameter.schema["enum"].get(0))
            });
            let fallback = match input.as_str() {
                "subdomain" => "acme",
                "host" => "api.example.com",
                _ => "1",
            };
            (input.clone(), given.map_or_else(|| fallback.to_owned(), plain))
        };
        // The mock supplies the rest of a grant.
        let example_input = wiring
            .inputs
            .iter()
            .filter(|name| !has_grants || *name == "subdomain")
            .map(example)
            .collect();
        Self {
            example_input,
            name: task_name(&entry.operation.id),
            text,
            inputs: wiring.inputs,
            has_grants,
            is_zendesk: entry.is_zendesk(),
        }
    }
}

impl Wiring {
    /// Notes an input, under a name that is safe in an expression and in a URI template.
    fn input(&mut self, name: &str) -> String {
        let name = identifier(name);
        if !self.inputs.contains(&name) {
            self.inputs.push(name.clone());
        }
        name
    }

    fn expression(&mut self, name: &str) -> Value {
        format!("${{ .{} }}", self.input(name)).into()
    }

    fn token(&mut self, grant: Grant) -> Value {
        let (grant_type, inputs, secrets): (_, &[&str], &[&str]) = match grant {
            Grant::AuthorizationCode => {
                ("authorization_code", &["code", "redirect_uri"], &["client_secret"])
            }
            Grant::Pkce => ("authorization_code", &["code", "code_verifier", "redirect_uri"], &[]),
            Grant::RefreshToken => ("refresh_token", &[], &["client_secret", "refresh_token"]),
            Grant::ClientCredentials => ("client_credentials", &[], &["client_secret"]),
        };
        let mut with = json!({ "subdomain": self.expression("subdomain"), "grant_type": grant_type, "client_id": self.expression("client_id") });
        secrets.iter().for_each(|name| with[name] = secret(name));
        inputs.iter().for_each(|name| with[name] = self.expression(name));
        match grant {
            Grant::ClientCredentials => with["scope"] = "read".into(),
            // Without it, the new refresh token would be lost.
            Grant::RefreshToken => with["save_as"] = "zendesk".into(),
            // The scope is the one that the user allowed.
            Grant::AuthorizationCode | Grant::Pkce => {}
        }
        with["expires_in"] = 3600.into();
        with
    }

    fn http(&mut self, entry: &Entry<'_>) -> Value {
        let operation = &entry.operation;
        let mut endpoint =
            json!({ "uri": self.uri(&format!("{}{}", entry.server, operation.path)) });
        let [mut query, mut headers, mut form] = std::array::from_fn(|_| Map::new());
        let mut cookies = Vec::new();
        for parameter in operation.parameters.iter().filter(|parameter| parameter.required) {
            let place = match parameter.location {
                Location::Path => continue,
                // OpenAPI says to ignore these three, and the fourth follows from the body.
                Location::Header
                    if ["accept", "content-type", "authorization", "content-length"]
                        .contains(&parameter.name.to_lowercase().as_str()) =>
                {
                    continue;
                }
                Location::Header => &mut headers,
                Location::Query => &mut query,
                Location::Form => &mut form,
                Location::Cookie => {
                    cookies.push(format!(
                        "{} + (.{} | @uri)",
                        Value::from(format!("{}=", parameter.name)),
                        self.input(parameter.name)
                    ));
                    continue;
                }
            };
            place.insert(parameter.name.to_owned(), self.expression(parameter.name));
        }
        headers.extend((!cookies.is_empty()).then(|| {
            ("Cookie".to_owned(), format!("${{ {} }}", cookies.join(" + \"; \" + ")).into())
        }));

        match security(entry) {
            Some(Security::Policy(policy)) => endpoint["authentication"] = policy,
            Some(Security::Header(name)) => {
                drop(headers.insert(name.to_owned(), secret("api_key")))
            }
            Some(Security::Query(name)) => drop(query.insert(name.to_owned(), secret("api_key"))),
            None => {}
        }
        let body =
            if form.is_empty() { self.body(operation) } else { Some((form.into(), Some(FORM))) };
        headers.extend(
            body.as_ref()
                .and_then(|(_, media_type)| *media_type)
                .map(|media_type| ("Content-Type".to_owned(), literal(media_type.into()))),
        );

        let mut with = json!({ "method": operation.method, "endpoint": endpoint });
        for (key, map) in
            [("query", query), ("headers", headers)].into_iter().filter(|(_, map)| !map.is_empty())
        {
            with[key] = map.into();
        }
        body.into_iter().for_each(|(body, _)| with["body"] = body);
        with
    }

    /// The body, and its media type unless that is the default.
    fn body<'a>(&mut self, operation: &Operation<'a>) -> Option<(Value, Option<&'a str>)> {
        let body = operation.body.as_ref()?;
        let media_type =
            Some(body.media_type).filter(|name| *name != "application/json" && !name.contains('*'));
        let example = example::of_body(operation.document, body);
        let value = match media_type {
            Some(FORM) if example.is_object() => literal(without_nulls(example)),
            Some(other) if !other.contains("json") => self.expression("body"),
            // Some documents give their example as JSON in a string.
            _ => literal(
                example
                    .as_str()
                    .and_then(|text| serde_json::from_str(text).ok())
                    .unwrap_or(example),
            ),
        };
        Some((value, media_type))
    }

    /// A URI template in which only the document's `{name}`s are special.
    fn uri(&mut self, written: &str) -> String {
        let escape = |text: &str| {
            text.replace('{', "%7B")
                .replace('}', "%7D")
                .replace('\\', "%5C")
                .replace(' ', "%20")
                .replace(char::is_control, "")
        };
        let mut uri = String::new();
        let mut rest = written;
        while let Some((before, name, after)) = rest.split_once('{').and_then(|(before, after)| {
            after.split_once('}').map(|(name, after)| (before, name, after))
        }) {
            // `${` would start an expression.
            uri += &before
                .strip_suffix('$')
                .map_or_else(|| escape(before), |before| escape(before) + "%24");
            uri += &format!("{{{}}}", self.input(name));
            rest = after;
        }
        uri + &escape(rest)
    }
}

enum Security<'a> {
    Policy(Value),
    Header(&'a str),
    Query(&'a str),
}

fn security<'a>(entry: &Entry<'a>) -> Option<Security<'a>> {
    let operation = &entry.operation;
    if entry.is_zendesk() {
        // Zendesk's own document still says basic authentication, which is ending.
        return (!operation.path.starts_with("/oauth/"))
            .then(|| Security::Policy(json!({ "oauth2": { "use": "zendesk" } })));
    }
    let root = operation.document.root();
    let schemes = root.get("securityDefinitions").unwrap_or(&root["components"]["securitySchemes"]);
    let mut names = items(operation.inherited("security")).flat_map(entries).map(|(name, _)| name);
    names.find_map(|name| {
        let scheme = operation.document.resolve(&schemes[name]).ok()?;
        let is_basic = scheme["scheme"].as_str().is_some_and(|name| name.eq_ignore_ascii_case("basic"));
        Some(match (scheme["type"].as_str()?, scheme["in"].as_str()) {
            (kind, _) if kind == "basic" || is_basic => Security::Policy(json!({ "basic": { "username": secret("username"), "password": secret("password") } })),
            ("http" | "oauth2" | "openIdConnect", _) => Security::Policy(json!({ "bearer": { "token": secret("token") } })),
            ("apiKey", Some("header")) => Security::Header(scheme["name"].as_str()?),
            ("apiKey", Some("query")) => Security::Query(scheme["name"].as_str()?),
            _ => return None,
        })
    })
}

fn secret(name: &str) -> Value {
    format!("${{ $secrets.{name} }}").into()
}

/// `value` with each string that would be read as an expression turned into a jq string.
fn literal(value: Value) -> Value {
    match value {
        Value::String(text) if text.contains("${") => {
            format!("${{ {} }}", Value::from(&text[..text.floor_char_boundary(2000)])).into()
        }
        Value::Array(items) => items.into_iter().map(literal).collect(),
        Value::Object(map) => map.into_iter().map(|(key, member)| (key, literal(member))).collect(),
        other => other,
    }
}

/// A form has no way to say null.
fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => {
            items.into_iter().filter(|item| !item.is_null()).map(without_nulls).collect()
        }
        Value::Object(map) => map
            .into_iter()
            .filter(|(_, member)| !member.is_null())
            .map(|(key, member)| (key, without_nulls(member)))
            .collect(),
        other => other,
    }
}

fn identifier(name: &str) -> String {
    let name = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("_{name}") }
}

fn task_name(id: &str) -> String {
    let mut name = identifier(id);
    name[..1].make_ascii_lowercase();
    name
}
