//! A URL as it is written, with the holes that a run fills in.

use httptask_data::suggest;
use serde_json::Value;
use url::form_urlencoded;

use crate::uri;

/// What stands for a value that only a run knows.
pub(super) const COMPUTED: &str = "${ }";

#[derive(Clone, PartialEq)]
pub(super) enum Segment {
    Word(String),
    /// With the name of what fills it.
    Hole(String),
}

pub(super) enum Address {
    Zendesk {
        path: Vec<Segment>,
        query: Vec<(String, Value)>,
    },
    Elsewhere,
    /// With the reason.
    Unknown(&'static str),
}

/// The source of the expression that `value` is.
pub(super) fn expression(value: &Value) -> Option<&str> {
    Some(value.as_str()?.strip_prefix("${")?.strip_suffix('}')?.trim())
}

pub(super) fn is_computed(value: &Value) -> bool {
    expression(value).is_some()
}

/// The last name in an expression: `id` for `$ticket.id`.
pub(super) fn last_name(source: &str) -> &str {
    let mut words = source.rsplit(|c: char| !c.is_alphanumeric() && c != '_');
    words.find(|word| suggest::is_identifier(word)).unwrap_or("value")
}

impl Address {
    pub(super) fn of(uri: &Value) -> Self {
        let template = match expression(uri) {
            Some(source) => interpolated(source),
            None => uri.as_str().map(|text| text.trim().to_owned()),
        };
        template
            .and_then(|template| Self::parse(&template))
            .unwrap_or(Self::Unknown("its address is computed"))
    }

    fn parse(template: &str) -> Option<Self> {
        let (_, rest) = template.split('#').next()?.split_once("://")?;
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, path) = place.split_once('/').unwrap_or((place, ""));
        let host = authority.split(':').next()?.to_lowercase();
        if !uri::is_zendesk(&host) {
            return (!host.ends_with('}')).then_some(Self::Elsewhere);
        }

        let path = path.trim_end_matches('/');
        let path = path
            .strip_suffix(".json")
            .unwrap_or(path)
            .split('/')
            .map(segment)
            .collect::<Option<_>>()?;
        let known = |text: &str| if text.contains('{') { COMPUTED } else { text }.to_owned();
        let query = form_urlencoded::parse(query.as_bytes())
            .map(|(name, value)| (known(&name), known(&value).into()));
        Some(Self::Zendesk { path, query: query.collect() })
    }
}

/// `None` if it is partly a hole.
fn segment(text: &str) -> Option<Segment> {
    match text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
        Some(name) if !name.contains('{') => Some(Segment::Hole(name.to_owned())),
        _ => (!text.contains('{')).then(|| Segment::Word(text.to_owned())),
    }
}

/// An expression that is one string, with `{name}` for each `\(…)` in it.
fn interpolated(source: &str) -> Option<String> {
    let mut rest = source.strip_prefix('"')?.strip_suffix('"')?;
    let mut template = String::new();
    while let Some((literal, after)) = rest.split_once("\\(") {
        let mut depth = 1;
        let end = after.find(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0
        })?;
        template += &format!("{literal}{{{}}}", last_name(&after[..end]));
        rest = &after[end + 1..];
    }
    template += rest;
    (!template.contains(['"', '\\'])).then_some(template)
}
