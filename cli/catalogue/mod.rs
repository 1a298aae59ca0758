//! The API catalogue: find an operation, read its reference, and get its task.

mod append;
mod draft;
mod example;
mod reference;
mod search;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use httptask_data::openapi::{Document, Operation};
use httptask_data::{Finding, suggest};
use httptask_plugin::{Client, Task};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::source::Source;
use serde_json::{Value, json};
use url::Url;
use zendesk_mock::ZendeskMock;

pub(crate) use self::append::append;
pub(crate) use self::draft::{Draft, Grant};
pub(crate) use self::reference::{Field, Reference};
pub(crate) use self::search::Index;
use crate::discovery;

const TOKEN_OPERATION: &str = "CreateTokenForGrantType";

#[derive(clap::Args)]
pub(crate) struct CatalogueOptions {
    /// Add an OpenAPI or Swagger document, or a folder of them. HTTPTASK_SPECS lists more, with commas between
    #[arg(long = "spec", value_name = "FILE|DIR|URL")]
    specs: Vec<String>,
    #[command(flatten)]
    pub(crate) network: NetworkOptions,
}

/// The user's documents, and then the built-in one.
pub(crate) struct Catalogue(Vec<Spec>);

struct Spec {
    name: String,
    url: Option<Url>,
    document: Document,
}

/// An operation, and what the catalogue knows about it besides.
pub(crate) struct Entry<'a> {
    pub(crate) operation: Operation<'a>,
    /// Absolute, with `{name}` for what the user must give.
    server: String,
    /// The same operation in the built-in document.
    built_in: Option<&'a Value>,
}

impl CatalogueOptions {
    /// The catalogue lasts as long as the process: taking it apart would only cost time.
    pub(crate) async fn load(&self, console: &Console) -> Result<&'static Catalogue, Error> {
        let listed = std::env::var("HTTPTASK_SPECS").unwrap_or_default();
        let listed = listed.split([',', '\n']).map(str::trim).filter(|place| !place.is_empty());
        // Paths may also be joined as in PATH.
        let listed = listed.flat_map(|place| {
            if is_url(place) {
                vec![place.to_owned()]
            } else {
                std::env::split_paths(place).map(|path| path.display().to_string()).collect()
            }
        });

        let mut specs = Vec::new();
        for place in self.specs.iter().cloned().chain(listed) {
            if is_url(&place) {
                let client =
                    self.network.apply(Client::new().with_masker(console.masker.clone()))?;
                specs.push(Spec::download(&place, &client).await?);
                continue;
            }
            let before = specs.len();
            for found in discovery::files(&[PathBuf::from(&place)], &[".yaml", ".yml", ".json"])? {
                match Source::read(&found.path)
                    .map_err(Error::from)
                    .and_then(|source| Spec::parse(source, None))
                {
                    Ok(spec) => specs.push(spec),
                    Err(error) if found.is_named => return Err(error),
                    Err(error) => console.warn(&format!(
                        "skipped {}: {}",
                        found.path.display(),
                        error
                            .problem()
                            .and_then(|problem| problem.detail.clone())
                            .unwrap_or_default()
                    )),
                }
            }
            if specs.len() == before {
                return Err(Error::usage(
                    format!("there is no OpenAPI document in {place}"),
                    "They end in .yaml, .yml or .json.",
                ));
            }
        }
        specs.push(Spec::built_in());
        Ok(Box::leak(Box::new(Catalogue(specs))))
    }
}

impl Spec {
    fn built_in() -> Self {
        let document = Document::trusted(ZendeskMock::openapi());
        Self { name: "the built-in document".to_owned(), url: None, document }
    }

    async fn download(url: &str, client: &Client) -> Result<Self, Error> {
        let mut task = Task::new("http", json!({ "method": "get", "endpoint": url }));
        task.computed.push("/endpoint".to_owned());
        let prepared = client.prepare(&task).await?;
        let response = client.send(&prepared).await?.response;
        prepared.judge(&response)?;
        let name = client.masker().text(url);
        let text = httptask_data::text::decode(response.body()).map_err(|finding| {
            Error::Mistakes(Source::named(&name, String::new()).into(), vec![finding])
        })?;
        Self::parse(Source::named(&name, text), Url::parse(url).ok())
    }

    fn parse(source: Source, url: Option<Url>) -> Result<Self, Error> {
        match Document::parse(&source.text) {
            Ok(document) => Ok(Self { name: source.name, url, document }),
            Err(finding) => Err(Error::Mistakes(Arc::new(source), vec![finding])),
        }
    }

    fn server(&self, operation: &Operation<'_>) -> String {
        let server = operation.server_at(self.url.as_ref()).unwrap_or_else(|| {
            format!("https://{{host}}/{}", operation.server().trim_start_matches(['.', '/']))
        });
        let server = operation.server_defaults().fold(server, |server, (name, default)| {
            server.replace(&format!("{{{name}}}"), &default)
        });
        server.trim_end_matches('/').to_owned()
    }
}

impl Catalogue {
    /// Every operation. The user's documents come first, and replace the same operation in the
    /// built-in one, except the token endpoint, which that describes more fully.
    pub(crate) fn entries(&self, mut warn: impl FnMut(&str, &Finding)) -> Vec<Entry<'_>> {
        let mut all = Vec::new();
        for spec in &self.0 {
            let operations = spec.document.operations().into_iter().filter_map(|operation| {
                operation.map_err(|skipped| warn(&spec.name, &skipped)).ok()
            });
            all.push(
                operations
                    .map(|operation| Entry {
                        server: spec.server(&operation),
                        operation,
                        built_in: None,
                    })
                    .collect::<Vec<_>>(),
            );
        }
        let built_in = all.pop().unwrap_or_default();
        let mut entries: Vec<_> =
            all.into_iter().flatten().filter(|entry| !entry.is_token_endpoint()).collect();
        for entry in entries.iter_mut().filter(|entry| entry.is_zendesk()) {
            entry.built_in = built_in
                .iter()
                .find(|ours| ours.operation.id == entry.operation.id)
                .map(|ours| ours.operation.definition);
        }
        entries.extend(built_in);
        let mut seen = HashSet::new();
        entries.retain(|entry| seen.insert((entry.operation.id.clone(), entry.server.clone())));
        entries
    }
}

impl Entry<'_> {
    fn is_zendesk(&self) -> bool {
        self.server.split('/').nth(2).is_some_and(|host| host.ends_with(".zendesk.com"))
    }

    fn is_token_endpoint(&self) -> bool {
        self.is_zendesk() && self.operation.id == TOKEN_OPERATION
    }

    /// `{operationId, method, path, summary}`.
    pub(crate) fn heading(&self) -> Value {
        let operation = &self.operation;
        json!({ "operationId": operation.id, "method": operation.method.to_uppercase(), "path": operation.path, "summary": operation.text("summary").trim() })
    }
}

/// The operation with this id, or written as `METHOD /path`.
pub(crate) fn find<'e, 'a>(entries: &'e [Entry<'a>], wanted: &str) -> Result<&'e Entry<'a>, Error> {
    let loosely = |entry: &&Entry<'_>| {
        let Operation { id, method, path, .. } = &entry.operation;
        id.eq_ignore_ascii_case(wanted) || format!("{method} {path}").eq_ignore_ascii_case(wanted)
    };
    entries
        .iter()
        .find(|entry| entry.operation.id == wanted)
        .or_else(|| entries.iter().find(loosely))
        .ok_or_else(|| {
            let ids = entries.iter().map(|entry| entry.operation.id.as_str());
            let near = suggest::nearest(wanted, ids).or_else(|| {
                Some(&entries[*Index::of(entries).search(wanted).first()?].operation.id)
            });
            let mend = near.map(|near| format!("Did you mean `{near}`? ")).unwrap_or_default();
            Error::usage(
                format!("there is no operation `{wanted}`"),
                mend + "`httptask search WORDS` finds one, and --spec adds documents.",
            )
        })
}

fn is_url(place: &str) -> bool {
    place.starts_with("http://") || place.starts_with("https://")
}
