//! Tokens that a file asks for, against the calls that use them.

use httptask_data::json::{entries, items};
use httptask_data::{Finding, Findings};
use serde_json::Value;

use super::address::{expression, is_computed, last_name};
use super::call::Call;
use super::flow::Visit;
use super::scope::{Need, covers};

struct Token<'a> {
    /// Who asks for it, in words.
    asker: String,
    /// `None` unless it is written out.
    scope: Option<Vec<&'a str>>,
    saved_as: Option<&'a str>,
    /// The text of the task's `output` and `export`, where the token may get another name.
    handed_on: String,
}

pub(super) fn review(calls: &[Call<'_>], visits: &[Visit], source: &Value, findings: &Findings) {
    let all: Vec<_> = calls.iter().filter_map(|call| Token::asked_by(call, source)).collect();
    // Then the order of the tasks does not say which token a call gets.
    let may_jump = all.len() > 1 && has_key(source, &["then", "if"]);
    let mut earlier = Vec::new();
    for visit in visits {
        let call = &calls[visit.call];
        earlier.extend(Token::asked_by(call, source));
        let Some(request) = call.request().filter(|_| !visit.guards.expects_a_refusal) else {
            continue;
        };

        let policy = &call.authentication()["oauth2"];
        let inline = policy.get("scopes").map(|scopes| Token {
            asker: "its `oauth2` policy".to_owned(),
            scope: names(scopes),
            saved_as: None,
            handed_on: String::new(),
        });
        let Some(token @ Token { scope: Some(held), .. }) =
            inline.as_ref().or_else(|| used_by(call, &earlier))
        else {
            continue;
        };
        let mut lacking = Need::of(call).names;
        lacking.retain(|needed| !token.covers(needed));
        if may_jump && inline.is_none() {
            lacking.retain(|needed| !all.iter().any(|other| other.covers(needed)));
        }
        if !lacking.is_empty() {
            let lacking = lacking.join(" ");
            let message = format!(
                "`{}` needs the scope `{lacking}`, and {} asks only for `{}`",
                call.name,
                token.asker,
                held.join(" ")
            );
            findings
                .push(Finding::warning(&request.address_at, message))
                .mend(format!("ask for `{lacking}` too, or catch the status 403"))
                .note("Zendesk issues the token, and answers this call with 403.");
        }
    }
}

impl<'a> Token<'a> {
    fn asked_by(call: &'a Call<'_>, source: &Value) -> Option<Self> {
        let scope = match call.request() {
            // Sent as a list, a scope spoils the token, and that is another fault.
            Some(request) if request.is("POST", "/oauth/tokens") => {
                Some(&request.body["scope"]).filter(|scope| scope.is_string()).and_then(names)
            }
            _ if call.function == "zendesk-token" => names(&call.arguments["scope"]),
            _ => return None,
        };
        let task = source.pointer(call.reference)?;
        Some(Self {
            asker: format!("`{}`", call.name),
            scope,
            saved_as: call.arguments["save_as"].as_str(),
            handed_on: format!("{} {}", task["output"], task["export"]),
        })
    }

    /// Whether `name` gets something of the task's own output, and not an older value.
    fn is_handed_on_as(&self, name: &str) -> bool {
        let is_in_a_name = |c: char| c.is_alphanumeric() || c == '_';
        self.handed_on.match_indices(name).any(|(at, _)| {
            let (before, after) = (&self.handed_on[..at], &self.handed_on[at + name.len()..]);
            let value = after.trim_start_matches(|c| "\\\":=${ ".contains(c));
            !before.ends_with(is_in_a_name)
                && !after.starts_with(is_in_a_name)
                && !value.starts_with("context")
                && !before.ends_with("$context.")
                || after.trim_start().starts_with('=')
        })
    }

    fn covers(&self, needed: &str) -> bool {
        self.scope
            .as_ref()
            .is_none_or(|held| held.iter().any(|held| covers(&held.to_lowercase(), needed)))
    }
}

/// The latest of the `earlier` tokens that goes by the name which `call` uses.
fn used_by<'t, 'a>(call: &Call<'_>, earlier: &'t [Token<'a>]) -> Option<&'t Token<'a>> {
    let authentication = call.authentication();
    if let Some(connection) = authentication["oauth2"]["use"].as_str() {
        return earlier.iter().rfind(|token| token.saved_as == Some(connection));
    }

    let source =
        expression(authentication["bearer"].get("token").or(call.header("authorization"))?)?;
    if source.contains("$secrets") || source.contains("$workflow") {
        return None;
    }
    if source == ".access_token" {
        return earlier.last();
    }
    // Of `$context.reader.access_token`, it is `reader` that tells the tokens apart.
    let holder = source.replace(".access_token", "");
    let is_named = |token: &&Token<'_>| token.is_handed_on_as(last_name(&holder));
    match (earlier.iter().rfind(is_named), earlier) {
        (None, [only]) if holder != source => Some(only),
        (named, _) => named,
    }
}

fn has_key(value: &Value, keys: &[&str]) -> bool {
    entries(value).any(|(key, member)| keys.contains(&key.as_str()) || has_key(member, keys))
        || items(value).any(|item| has_key(item, keys))
}

fn names(scope: &Value) -> Option<Vec<&str>> {
    let written: Vec<_> = if scope.is_array() { items(scope).collect() } else { vec![scope] };
    let texts = written.into_iter().map(|value| value.as_str().filter(|_| !is_computed(value)));
    let names =
        texts.collect::<Option<Vec<_>>>()?.into_iter().flat_map(|text| text.split([' ', ',']));
    Some(names.filter(|name| !name.is_empty()).collect())
}
