//! One operation of the catalogue, from all the documents that describe it.

use std::collections::{HashMap, HashSet};

use httptask_data::openapi::{Document, Location, Operation, Parameter, Server};
use httptask_data::suggest;
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use serde_json::{Value, json};

use super::search::Index;
use super::spec::{Catalogue, Spec};
use crate::uri;

const TOKEN_OPERATION: &str = "CreateTokenForGrantType";

pub(crate) struct Entry<'a> {
    /// What its request is made from: the built-in description, if there is one.
    pub(crate) operation: Operation<'a>,
    /// What a document of the user's adds to a built-in operation.
    pub(super) addition: Option<Operation<'a>>,
    /// Absolute, with `{name}` for what the user must give.
    pub(super) server: String,
    /// The name of the user's document, unless the mock serves the operation.
    pub(crate) document: Option<&'a str>,
}

impl Catalogue {
    /// Every operation, those of the user's documents first.
    pub(crate) fn entries(&self, console: &Console) -> Vec<Entry<'_>> {
        let mut built_in: Vec<_> = self.built_in.entries(console).map(Some).collect();
        let places: HashMap<_, _> = built_in.iter().flatten().map(Entry::route).zip(0..).collect();
        for entry in built_in.iter_mut().flatten() {
            entry.document = None;
        }

        let mut entries = Vec::new();
        for given in self.given.iter().flat_map(|spec| spec.entries(console)) {
            match places.get(&given.route()).filter(|_| given.is_zendesk()) {
                Some(&place) => entries.extend(built_in[place].take().map(|ours| ours.with(given))),
                None => entries.push(given),
            }
        }
        entries.extend(built_in.into_iter().flatten());
        let mut seen = HashSet::new();
        entries.retain(|entry| {
            seen.insert((entry.id().to_owned(), entry.server.clone(), entry.route()))
        });
        entries
    }
}

impl Spec {
    fn entries(&self, console: &Console) -> impl Iterator<Item = Entry<'_>> {
        let operations = self.document.operations().into_iter().filter_map(|operation| {
            operation.map_err(|skipped| console.warn(&format!("{}: {skipped}", self.name))).ok()
        });
        operations.map(|operation| Entry {
            server: self.server(&Server::safest(&operation)),
            operation,
            addition: None,
            document: Some(&self.name),
        })
    }

    /// Where the document leaves the host's ending open, the input gives all of the host.
    fn server(&self, server: &Server<'_>) -> String {
        let url = server.at(&Value::Null, self.url.as_ref()).unwrap_or_else(|| {
            format!("{{host}}/{}", server.filled_in(&Value::Null).trim_start_matches(['.', '/']))
        });
        let (scheme, rest) = url.split_once("://").unwrap_or(("https", &url));
        let scheme = if scheme.contains('{') { "https" } else { scheme };
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let ending = authority.split(':').next().and_then(|host| host.rsplit('.').next());
        let authority =
            if ending.is_some_and(|ending| ending.contains('{')) { "{host}" } else { authority };
        format!("{scheme}://{authority}{}", path.trim_end_matches('/'))
    }
}

impl<'a> Entry<'a> {
    fn with(self, given: Self) -> Self {
        let server = format!("https://{}", given.host());
        Self { addition: Some(given.operation), server, ..self }
    }

    /// The descriptions of it, the user's first.
    pub(super) fn descriptions(&self) -> impl Iterator<Item = &Operation<'a>> + Clone {
        self.addition.iter().chain([&self.operation])
    }

    pub(crate) fn id(&self) -> &str {
        &self.addition.as_ref().unwrap_or(&self.operation).id
    }

    pub(super) fn summary(&self) -> &'a str {
        let mut summaries = self.descriptions().map(|operation| operation.text("summary").trim());
        summaries.find(|summary| !summary.is_empty()).unwrap_or_default()
    }

    /// Each with the document that its `$ref`s are in.
    pub(super) fn parameters(&self) -> Vec<(&'a Document, &Parameter<'a>)> {
        let own = &self.operation.parameters;
        let is_new = |added: &Parameter<'_>| {
            added.location != Location::Path
                && own.iter().all(|own| !own.name.eq_ignore_ascii_case(added.name))
        };
        let added = self.addition.iter().flat_map(|addition| {
            addition.parameters.iter().map(|parameter| (addition.document, parameter))
        });
        let own = own.iter().map(|parameter| (self.operation.document, parameter));
        own.chain(added.filter(|(_, parameter)| is_new(parameter))).collect()
    }

    pub(super) fn url(&self) -> String {
        format!("{}{}", self.server, self.operation.path)
    }

    fn host(&self) -> &str {
        self.server.split('/').nth(2).unwrap_or_default()
    }

    /// Its method and whole path, without the names of the placeholders.
    fn route(&self) -> String {
        let url = self.url();
        let segments = url.trim_end_matches(".json").split('/').skip(3);
        let segments =
            segments.map(|segment| if segment.starts_with('{') { "{}" } else { segment });
        format!("{} {}", self.operation.method, segments.collect::<Vec<_>>().join("/"))
    }

    pub(super) fn is_zendesk(&self) -> bool {
        uri::is_zendesk(self.host())
    }

    pub(super) fn is_built_in(&self) -> bool {
        self.document.is_none()
    }

    pub(super) fn is_token_endpoint(&self) -> bool {
        self.is_built_in() && self.operation.id == TOKEN_OPERATION
    }

    /// `{operationId, method, path, summary}`.
    pub(crate) fn heading(&self) -> Value {
        json!({
            "operationId": self.id(),
            "method": self.operation.method.to_uppercase(),
            "path": self.operation.path,
            "summary": self.summary(),
        })
    }
}

/// The operation with this id, or written as `METHOD /path`.
pub(crate) fn find<'e, 'a>(entries: &'e [Entry<'a>], wanted: &str) -> Result<&'e Entry<'a>, Error> {
    let loosely = |Operation { id, method, path, .. }: &Operation<'_>| {
        id.eq_ignore_ascii_case(wanted) || format!("{method} {path}").eq_ignore_ascii_case(wanted)
    };
    let exact = entries.iter().find(|entry| entry.id() == wanted);
    exact.or_else(|| entries.iter().find(|entry| entry.descriptions().any(loosely))).ok_or_else(
        || {
            let near = suggest::nearest(wanted, entries.iter().map(Entry::id))
                .or_else(|| Some(entries[Index::of(entries).search(wanted).first()?.entry].id()));
            let mend = near.map(|near| format!("Did you mean `{near}`? ")).unwrap_or_default();
            Error::usage(
                format!("there is no operation `{wanted}`"),
                mend + "`httptask search WORDS` finds one, and --spec adds documents.",
            )
        },
    )
}

/// The place of the operation that a request is for. Of several, the most exact path wins.
pub(crate) fn for_request(entries: &[Entry<'_>], method: &str, url: &str) -> Option<usize> {
    let segments = |url: &str| -> Vec<String> {
        let bare = url.split(['?', '#']).next().unwrap_or_default();
        let bare = bare.trim_end_matches('/').trim_end_matches(".json");
        bare.split('/').skip(2).map(str::to_lowercase).collect()
    };
    let asked = segments(url);
    let fitting = entries.iter().enumerate().filter_map(|(place, entry)| {
        let template =
            entry.operation.method.eq_ignore_ascii_case(method).then(|| segments(&entry.url()))?;
        let is_fit = template.len() == asked.len()
            && template.iter().zip(&asked).all(|(template, text)| fits(template, text));
        let openness: Vec<_> = template.iter().skip(1).map(|part| part.contains('{')).collect();
        is_fit.then_some((openness, place))
    });
    fitting.min().map(|(_, place)| place)
}

fn fits(template: &str, text: &str) -> bool {
    match (template.split_once('{'), template.rsplit_once('}')) {
        (Some((start, _)), Some((_, end))) => text.starts_with(start) && text.ends_with(end),
        _ => template == text,
    }
}
