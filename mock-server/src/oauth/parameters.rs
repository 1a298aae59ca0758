use std::cell::RefCell;
use std::ops::RangeInclusive;

use serde_json::{Map, Value};
use url::form_urlencoded;

use super::Scope;
use super::failure::Failure;
use crate::lenient;
use crate::remark::{Remark, Remarks};
use crate::request::Request;

/// The parameters of an OAuth request: those of its JSON or form body over those of its query.
pub(super) struct Parameters {
    sent: Map<String, Value>,
    asked_for: RefCell<Vec<&'static str>>,
}

impl Parameters {
    pub(super) fn read(request: &Request<'_>) -> Result<Self, Failure> {
        let malformed = |problem: String| Err(Failure::InvalidRequest(problem));
        let mut sent;
        if request.declares_json() && !request.body.is_empty() {
            match serde_json::from_slice(request.body) {
                Ok(Value::Object(object)) => sent = object,
                Ok(_) => return malformed("the body is not a JSON object".into()),
                Err(error) => return malformed(format!("the body is not JSON: {error}")),
            }
        } else if request.body.trim_ascii_start().starts_with(b"{") {
            return malformed("a JSON body needs `Content-Type: application/json`".into());
        } else {
            sent = form(request.body);
        }
        for (name, value) in form(request.url.query().unwrap_or_default().as_bytes()) {
            sent.entry(name).or_insert(value);
        }
        Ok(Self { sent, asked_for: RefCell::new(Vec::with_capacity(16)) })
    }

    /// Remarks on those that nothing has asked for.
    pub(super) fn unused(&self) -> Vec<Remark> {
        let (remarks, asked_for) = (Remarks::default(), self.asked_for.borrow());
        for (name, _) in self
            .sent
            .iter()
            .filter(|(name, value)| !value.is_null() && !asked_for.contains(&name.as_str()))
        {
            remarks.unknown(name, name, asked_for.iter().copied());
        }
        remarks.into_vec()
    }

    /// A parameter without a value counts as absent (RFC 6749 §3.1).
    fn get(&self, name: &'static str) -> Option<&Value> {
        self.asked_for.borrow_mut().push(name);
        self.sent.get(name).filter(|value| !value.is_null() && value.as_str() != Some(""))
    }

    pub(super) fn text(&self, name: &'static str) -> Result<Option<String>, Failure> {
        let text = self.get(name).map(lenient::read).transpose();
        text.map_err(|_| Failure::InvalidRequest(format!("`{name}` must be a string")))
    }

    pub(super) fn required(&self, name: &'static str) -> Result<String, Failure> {
        self.text(name)?.ok_or_else(|| Failure::missing(name))
    }

    pub(super) fn seconds(
        &self,
        name: &'static str,
        bounds: RangeInclusive<u64>,
    ) -> Result<Option<u64>, Failure> {
        match self.get(name).map(lenient::read) {
            None => Ok(None),
            Some(Ok(seconds)) if bounds.contains(&seconds) => Ok(Some(seconds)),
            Some(_) => Err(Failure::InvalidRequest(format!(
                "`{name}` must be a whole number of seconds from {} to {}",
                bounds.start(),
                bounds.end()
            ))),
        }
    }

    /// Anything but a string becomes one invalid name, which is how an array spoils a token.
    pub(super) fn scope(&self) -> Option<Scope> {
        match self.get("scope")? {
            Value::String(text) => Scope::parse(text),
            other => Scope::parse(&other.to_string().replace(' ', "+")),
        }
    }
}

/// Reads a form as Rails does: the last of a name wins, and `name[]` builds an array.
fn form(encoded: &[u8]) -> Map<String, Value> {
    let mut fields = Map::new();
    for (name, value) in form_urlencoded::parse(encoded) {
        if let Some(name) = name.strip_suffix("[]") {
            match fields.entry(name).or_insert(Value::Null) {
                Value::Array(items) => items.push(value.into()),
                other => *other = vec![value].into(),
            }
        } else {
            fields.insert(name.into_owned(), value.into());
        }
    }
    fields
}
