//! A reader that goes on after a mistake, so that one pass finds them all.

use std::cell::{RefCell, RefMut};

use serde_json::{Map, Value};

use crate::{Finding, pointer, suggest};

/// Keys that people bring from other tools, and ours for each.
const OTHER_TOOLS_WORDS: [(&str, &str); 7] = [
    ("url", "uri"),
    ("url", "endpoint"),
    ("uri", "endpoint"),
    ("params", "query"),
    ("auth", "authentication"),
    ("json", "body"),
    ("data", "body"),
];

/// The findings of one reading.
#[derive(Debug, Default)]
pub struct Findings(RefCell<Vec<Finding>>);

impl Findings {
    /// Starts reading `value`.
    pub fn root<'a>(&'a self, value: &'a Value) -> Node<'a> {
        Node { value, pointer: String::new(), findings: self }
    }

    /// Adds a finding, and lends it out for a mend or a note.
    pub fn push(&self, finding: Finding) -> RefMut<'_, Finding> {
        RefMut::map(self.0.borrow_mut(), |findings| findings.push_mut(finding))
    }

    /// Everything found, in the order it was found.
    pub fn take(&self) -> Vec<Finding> {
        self.0.take()
    }

    /// What was read, with the warnings; or, after any error, all findings.
    pub fn conclude<T>(&self, read: Option<T>) -> Result<(T, Vec<Finding>), Vec<Finding>> {
        let findings = self.take();
        match read {
            Some(read) if !findings.iter().any(Finding::is_error) => Ok((read, findings)),
            _ => Err(findings),
        }
    }
}

/// A value and its place. A method that returns `None` has reported why.
#[derive(Clone, Debug)]
pub struct Node<'a> {
    /// The value here.
    pub value: &'a Value,
    /// Where it is in the document.
    pub pointer: String,
    findings: &'a Findings,
}

impl<'a> Node<'a> {
    /// Reports an error here.
    pub fn error(&self, message: impl Into<String>) -> RefMut<'a, Finding> {
        self.findings.push(Finding::error(&*self.pointer, message))
    }

    /// Reports a warning here.
    pub fn warning(&self, message: impl Into<String>) -> RefMut<'a, Finding> {
        self.findings.push(Finding::warning(&*self.pointer, message))
    }

    /// Reports an error here, with its mend, and gives up on this value.
    pub fn refuse<T>(&self, message: impl Into<String>, mend: impl Into<String>) -> Option<T> {
        self.error(message).mend(mend);
        None
    }

    /// Refuses a part of the specification by name, at its key.
    pub fn unsupported(&self, what: &str, instead: &str) {
        self.error(format!("{what} is in the specification, but httptask does not run it"))
            .at_key()
            .mend(instead);
    }

    /// Reports that the value is not `wanted`.
    pub fn mismatch<T>(&self, wanted: &str) -> Option<T> {
        let subject = match self.pointer.rsplit_once('/') {
            None => "the file".to_owned(),
            Some((_, key)) if key.parse::<usize>().is_ok() => "this item".to_owned(),
            Some((_, key)) => format!("`{key}`"),
        };
        let mend = if self.value.is_null() {
            "give it a value, or pass the input that it reads".to_owned()
        } else {
            format!("write {wanted}")
        };
        self.refuse(format!("{subject} must be {wanted}, but is {}", kind_of(self.value)), mend)
    }

    /// Another value that answers for this place, such as the content of a secret named here.
    pub fn standing_for<'b>(&self, value: &'b Value) -> Node<'b>
    where
        'a: 'b,
    {
        Node { value, pointer: self.pointer.clone(), findings: self.findings }
    }

    fn child(&self, key: &str, value: &'a Value) -> Self {
        Self { value, pointer: pointer::child(&self.pointer, key), findings: self.findings }
    }

    /// The value under `key`, if there is one. Reports nothing.
    pub fn get(&self, key: &str) -> Option<Self> {
        self.value.get(key).map(|value| self.child(key, value))
    }

    /// Text. A number or boolean that lost its quotes counts too.
    pub fn text(&self) -> Option<String> {
        match self.value {
            Value::String(text) => Some(text.clone()),
            Value::Number(_) | Value::Bool(_) => Some(self.value.to_string()),
            _ => self.mismatch("text"),
        }
    }

    /// A whole number, in quotes or not.
    pub fn number<T: TryFrom<u64>>(&self) -> Option<T> {
        let whole = |float: f64| (float >= 0.0 && float.fract() == 0.0).then_some(float as u64);
        let number = match self.value {
            Value::Number(number) => number.as_u64().or_else(|| whole(number.as_f64()?)),
            Value::String(text) => text.trim().parse().ok(),
            _ => None,
        };
        match number.map(T::try_from) {
            Some(Ok(number)) => Some(number),
            Some(Err(_)) => self.refuse("this number is too large", "write a smaller one"),
            None => self.mismatch("a whole number, zero or more"),
        }
    }

    /// A boolean, in quotes or not.
    pub fn boolean(&self) -> Option<bool> {
        match self.value.as_str().map(|text| text.trim().to_lowercase()).as_deref() {
            Some("true" | "yes" | "on") => Some(true),
            Some("false" | "no" | "off") => Some(false),
            _ => self.value.as_bool().or_else(|| self.mismatch("`true` or `false`")),
        }
    }

    /// One of a few words, in any letter case.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Option<T> {
        let word = self.text()?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
        found.map(|(_, choice)| *choice).or_else(|| {
            self.refuse(
                format!("`{word}` is not allowed here"),
                suggest::one_of(&word, choices.iter().map(|(name, _)| *name)),
            )
        })
    }

    /// The items of a list.
    pub fn items(&self) -> Option<Vec<Self>> {
        let items = self.value.as_array().or_else(|| self.mismatch("a list"))?;
        Some(
            items
                .iter()
                .enumerate()
                .map(|(index, item)| self.child(&index.to_string(), item))
                .collect(),
        )
    }

    /// The items of a list, or else this one value.
    pub fn one_or_many(&self) -> Vec<Self> {
        if self.value.is_array() { self.items().unwrap_or_default() } else { vec![self.clone()] }
    }

    /// The entries of a map whose keys are the user's.
    pub fn entries(&self) -> Option<Vec<(&'a str, Self)>> {
        let map = self.value.as_object().or_else(|| self.mismatch("a map"))?;
        Some(map.iter().map(|(key, value)| (key.as_str(), self.child(key, value))).collect())
    }

    /// The entries of a map whose keys are ours.
    pub fn fields(&self) -> Option<Fields<'a>> {
        let map = self.value.as_object().or_else(|| self.mismatch("a map"))?;
        Some(Fields {
            node: self.clone(),
            map,
            known: Vec::new(),
            refused: Vec::new(),
            missing: Vec::new(),
        })
    }
}

/// A map with fixed keys. When dropped, it reports the keys that are missing and those that
/// nobody asked for, so ask for every key before giving up on any.
#[derive(Debug)]
pub struct Fields<'a> {
    node: Node<'a>,
    map: &'a Map<String, Value>,
    known: Vec<&'static str>,
    refused: Vec<&'static str>,
    missing: Vec<(&'static str, String)>,
}

impl<'a> Fields<'a> {
    /// The value of `key`, even if it is null.
    pub fn nullable(&mut self, key: &'static str) -> Option<Node<'a>> {
        if self.refused.contains(&key) {
            return None;
        }
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        self.node.get(key)
    }

    /// The value of `key`. Null counts as absent.
    pub fn optional(&mut self, key: &'static str) -> Option<Node<'a>> {
        self.nullable(key).filter(|node| !node.value.is_null())
    }

    /// The value of a `key` that the caller complains of by name, and that no mend suggests.
    /// From then on it counts as absent.
    pub fn refused(&mut self, key: &'static str) -> Option<Node<'a>> {
        self.refused.push(key);
        self.node.get(key).filter(|node| !node.value.is_null())
    }

    /// The value of `key`, which must be there.
    pub fn required(&mut self, key: &'static str) -> Option<Node<'a>> {
        self.required_or(key, "")
    }

    /// The value of `key`, which must be there; `advice` says what belongs in it.
    pub fn required_or(&mut self, key: &'static str, advice: &str) -> Option<Node<'a>> {
        let node = self.optional(key);
        if node.is_none() {
            self.missing.push((key, advice.to_owned()));
        }
        node
    }

    /// Leaves the keys that were not asked for unreported.
    pub fn ignore_the_rest(mut self) {
        static EMPTY: std::sync::LazyLock<Map<String, Value>> = std::sync::LazyLock::new(Map::new);
        self.map = &EMPTY;
    }
}

impl Drop for Fields<'_> {
    fn drop(&mut self) {
        let is_unknown = |key: &str| !self.known.contains(&key) && !self.refused.contains(&key);
        for (key, value) in self.map.iter().filter(|(key, _)| is_unknown(key)) {
            // A misspelt key is one mistake, not an unknown key and a missing one.
            let other_tools = OTHER_TOOLS_WORDS
                .into_iter()
                .find(|(theirs, ours)| theirs == key && self.known.contains(ours));
            let meant = other_tools
                .map(|(_, ours)| ours)
                .or_else(|| suggest::nearest(key, self.known.iter().copied()));
            self.missing.retain(|(missing, _)| Some(*missing) != meant);
            let mend = suggest::one_of(meant.unwrap_or(key), self.known.iter().copied());
            self.node.child(key, value).error(format!("unknown key `{key}`")).at_key().mend(mend);
        }
        for (key, advice) in &self.missing {
            let advice = if advice.is_empty() { String::new() } else { format!(": {advice}") };
            let child = self.node.child(key, &Value::Null);
            if self.node.value.get(key).is_some() {
                child
                    .error(format!("`{key}` has no value"))
                    .mend(format!("give it one, or pass the input that it reads{advice}"));
            } else {
                child
                    .error(format!("`{key}` is missing"))
                    .at_key()
                    .mend(format!("add `{key}`{advice}"));
            }
        }
    }
}

/// The type of `value`, for a message.
pub fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "empty",
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(_) => "text",
        Value::Array(_) => "a list",
        Value::Object(_) => "a map",
    }
}
