//! The documents that the catalogue is made from.

use std::path::PathBuf;
use std::sync::Arc;

use httptask_data::openapi::Document;
use httptask_plugin::{Client, Task};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::source::Source;
use serde_json::json;
use url::Url;
use zendesk_mock::ZendeskMock;

use crate::discovery;
use crate::uri::is_url;

#[derive(clap::Args)]
pub(crate) struct CatalogueOptions {
    /// Add an OpenAPI or Swagger document, or a folder of them. HTTPTASK_SPECS lists more, with commas between
    #[arg(long = "spec", value_name = "FILE|DIR|URL")]
    specs: Vec<String>,
    #[command(flatten)]
    pub(crate) network: NetworkOptions,
}

pub(crate) struct Catalogue {
    pub(super) given: Vec<Spec>,
    pub(super) built_in: Spec,
}

pub(super) struct Spec {
    /// Its path, or its URL with any secret masked.
    pub(super) name: String,
    pub(super) url: Option<Url>,
    pub(super) document: Document,
}

impl CatalogueOptions {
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

        Catalogue::load(self.specs.iter().cloned().chain(listed), &self.network, console).await
    }
}

impl Catalogue {
    /// It lasts as long as the process: taking it apart would only cost time.
    pub(crate) async fn load(
        places: impl Iterator<Item = String>,
        network: &NetworkOptions,
        console: &Console,
    ) -> Result<&'static Self, Error> {
        let mut specs = Vec::new();
        for place in places {
            if is_url(&place) {
                let client = network.apply(Client::new().with_masker(console.masker.clone()))?;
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
        Ok(Box::leak(Box::new(Self { given: specs, built_in: Spec::built_in() })))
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
}
