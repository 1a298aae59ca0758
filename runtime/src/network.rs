//! The client that a command uses: its routes, its roots and its store.

use std::path::PathBuf;

use httptask_plugin::Client;

use crate::console::Console;
use crate::error::Error;
use crate::source::Source;
use crate::store;

/// The options that say where requests go, and whom they trust.
#[derive(clap::Args)]
pub struct NetworkOptions {
    /// Send HOST, which may start with `*.`, to another origin, such as a standalone mock
    #[arg(long, value_name = "HOST=URL", global = true)]
    map: Vec<String>,
    /// Also trust the certificates in this PEM file: authorities, or a server's own
    #[arg(long, value_name = "FILE", global = true)]
    cacert: Option<PathBuf>,
    /// Present the client certificate in this PEM file to a server that asks for one
    #[arg(long, value_name = "FILE", global = true)]
    cert: Option<PathBuf>,
    /// The private key of --cert, unless it is in the same file
    #[arg(long, value_name = "FILE", global = true, requires = "cert")]
    key: Option<PathBuf>,
}

impl NetworkOptions {
    /// A client for the real world, with the user's store.
    pub fn client(&self, console: &Console) -> Result<Client, Error> {
        let (notes, warnings) = (console.clone(), console.clone());
        let client = Client::new()
            .with_masker(console.masker.clone())
            .on_wait(move |wait| notes.note(wait))
            .on_warning(move |warning| warnings.warn(warning));
        let client = self.apply(client)?;
        Ok(match store::open(console)? {
            Some(store) => client.with_store(store),
            None => client,
        })
    }

    /// Whether `--map` was given.
    pub fn maps_a_host(&self) -> bool {
        !self.map.is_empty()
    }

    /// `client` with these options.
    pub fn apply(&self, mut client: Client) -> Result<Client, Error> {
        for route in &self.map {
            let malformed = || {
                Error::usage(
                    "--map takes HOST=URL",
                    "Write it like --map '*.zendesk.com=http://127.0.0.1:8080'.",
                )
            };
            let (host, origin) = route.split_once('=').ok_or_else(malformed)?;
            client = client.map(host, origin)?;
        }
        if let Some(path) = &self.cacert {
            client = client.trust(Source::read(path)?.text.as_bytes()).map_err(|problem| {
                problem.with_hint(format!("--cacert names {}.", path.display()))
            })?;
        }
        if let Some(certificate) = &self.cert {
            let key = self.key.as_ref().unwrap_or(certificate);
            let (chain, private) = (Source::read(certificate)?, Source::read(key)?);
            client = client.identify(chain.text.as_bytes(), private.text.as_bytes()).map_err(
                |problem| {
                    problem.with_hint(format!(
                        "The certificate was looked for in {} (--cert), and its key in {} (--key).",
                        chain.name, private.name
                    ))
                },
            )?;
        }
        Ok(client)
    }
}
