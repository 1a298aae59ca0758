//! The client that a command uses: its routes, its roots and its store.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use httptask_plugin::{Client, Key, Store};

use crate::console::Console;
use crate::error::Error;
use crate::source::Source;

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
        Ok(match store()? {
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

/// The key in `HTTPTASK_KEY`, if that is set.
pub fn key() -> Result<Option<Key>, Error> {
    let text = std::env::var_os("HTTPTASK_KEY").filter(|text| !text.is_empty());
    Ok(text.map(|text| Key::from_base64(&text.to_string_lossy())).transpose()?)
}

/// `None` if there is no home directory to keep it in.
fn store() -> Result<Option<Store>, Error> {
    let key = key()?;
    let Some(place) = std::env::var_os("HTTPTASK_STORE").filter(|place| !place.is_empty()) else {
        let directories = etcetera::choose_base_strategy().ok();
        return Ok(directories.map(|directories| {
            Store::folder(directories.data_dir().join("httptask").join("connections"), key)
        }));
    };
    let url = place.to_string_lossy();
    match url.split_once("://") {
        None => Ok(Some(Store::folder(Path::new(&place), key))),
        Some(("postgres" | "postgresql", _)) => {
            let key = key.ok_or_else(|| {
                Error::usage(
                    "a store in PostgreSQL needs HTTPTASK_KEY",
                    "`openssl rand -base64 32` makes one. Give every machine the same.",
                )
            })?;
            Ok(Some(Store::postgres(&url, key)?))
        }
        Some(_) => Err(Error::usage(
            "HTTPTASK_STORE is a URL of an unknown kind",
            "Set it to a folder, or to a postgres:// URL.",
        )),
    }
}
