//! A row a connection. Each lock is an advisory lock on a session of its own, so it ends when
//! that session does.

use std::error::Error;
use std::fmt;
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use rustls_platform_verifier::BuilderVerifierExt;
use sha2::{Digest, Sha256};
use tokio::sync::Mutex;
use tokio_postgres::config::SslMode;
use tokio_postgres::{Client, Config, NoTls};
use tokio_postgres_rustls::MakeRustlsConnect;
use url::Url;

use super::{Backend, Held, Outcome};
use crate::wire::failure::causes;
use crate::wire::tls;

const SCHEMA_VERSION: i32 = 1;
const CREATE: &str = "
    CREATE TABLE httptask_schema (version integer NOT NULL);
    INSERT INTO httptask_schema VALUES (1);
    CREATE TABLE httptask_connections (name text PRIMARY KEY, record text NOT NULL);";
/// A role's own settings must not end the lock or the wait for it, or weaken a write.
const SESSION_SETTINGS: &str = "
    SET synchronous_commit = on;
    SELECT set_config(name, '0', false) FROM pg_settings
    WHERE name IN ('statement_timeout', 'lock_timeout', 'idle_session_timeout', 'transaction_timeout');";
const UPSERT: &str =
    "INSERT INTO httptask_connections VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET record = $2";

pub(super) struct Postgres {
    server: Arc<Server>,
    reader: Mutex<Option<Arc<Client>>>,
}

struct Server {
    config: Config,
    /// From `sslrootcert`. Without it, the system's roots apply.
    roots: Option<RootCertStore>,
    /// The URL without its credentials.
    name: String,
}

struct Session {
    server: Arc<Server>,
    client: Client,
    name: String,
}

impl Postgres {
    pub(super) fn new(url: &str) -> Outcome<Self> {
        let mut url = Url::parse(url).map_err(|error| error.to_string())?;
        let mut roots = None;
        let mut parameters = Vec::new();
        for parameter in
            url.query().unwrap_or_default().split('&').filter(|parameter| !parameter.is_empty())
        {
            match parameter.split_once('=') {
                Some(("sslrootcert", "system")) => {}
                Some(("sslrootcert", path)) => {
                    roots = Some(read_roots(
                        &percent_encoding::percent_decode_str(path).decode_utf8_lossy(),
                    )?)
                }
                // Every certificate is verified, so these ask for no more than `require` gives.
                Some(("sslmode", "verify-ca" | "verify-full")) => {
                    parameters.push("sslmode=require")
                }
                _ => parameters.push(parameter),
            }
        }
        let query = parameters.join("&");
        url.set_query(Some(query.as_str()).filter(|query| !query.is_empty()));
        let mut config: Config = url.as_str().parse().map_err(|error| causes(&error))?;
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(Duration::from_secs(10));
        }
        let name =
            format!("postgres://{}", &url[url::Position::BeforeHost..url::Position::AfterPath]);
        Ok(Self { server: Arc::new(Server { config, roots, name }), reader: Mutex::default() })
    }

    /// The session for reading. Opening it also creates or checks the tables.
    async fn reader(&self) -> Outcome<Arc<Client>> {
        let mut reader = self.reader.lock().await;
        if let Some(client) = reader.as_ref().filter(|client| !client.is_closed()) {
            return Ok(client.clone());
        }
        let client = self.server.connect().await?;
        match schema_version(&client).await.map_err(failed)? {
            SCHEMA_VERSION => Ok(reader.insert(Arc::new(client)).clone()),
            other => Err(format!(
                "its tables have version {other}, which is newer than this httptask knows; upgrade httptask"
            )),
        }
    }
}

impl Server {
    async fn connect(&self) -> Outcome<Client> {
        let mode = self.config.get_ssl_mode();
        if mode != SslMode::Disable {
            match self.config.connect(self.tls()?).await {
                Ok((client, connection)) => {
                    tokio::spawn(connection);
                    return Ok(client);
                }
                // As in libpq, `prefer` goes on without TLS. The records are encrypted either way.
                Err(error)
                    if mode == SslMode::Prefer
                        && self.roots.is_none()
                        && is_failed_handshake(&error) => {}
                Err(error) => return Err(failed(error)),
            }
        }
        let (client, connection) =
            self.config.clone().ssl_mode(SslMode::Disable).connect(NoTls).await.map_err(failed)?;
        tokio::spawn(connection);
        Ok(client)
    }

    fn tls(&self) -> Outcome<MakeRustlsConnect> {
        let builder = ClientConfig::builder_with_provider(
            rustls::crypto::aws_lc_rs::default_provider().into(),
        );
        let verifying =
            builder.with_safe_default_protocol_versions().and_then(|builder| match &self.roots {
                Some(roots) => Ok(builder.with_root_certificates(roots.clone())),
                None => builder.with_platform_verifier(),
            });
        Ok(MakeRustlsConnect::new(
            verifying.map_err(|error| error.to_string())?.with_no_client_auth(),
        ))
    }

    async fn lock(&self, name: &str) -> Outcome<Client> {
        let client = self.connect().await?;
        client.batch_execute(SESSION_SETTINGS).await.map_err(failed)?;
        client
            .execute("SELECT pg_advisory_lock($1)", &[&lock_id(&format!("connection {name}"))])
            .await
            .map_err(failed)?;
        Ok(client)
    }
}

#[async_trait]
impl Backend for Postgres {
    async fn names(&self) -> Outcome<Vec<String>> {
        let rows = self
            .reader()
            .await?
            .query("SELECT name FROM httptask_connections", &[])
            .await
            .map_err(failed)?;
        Ok(rows.iter().map(|row| row.get(0)).collect())
    }

    async fn read(&self, name: &str) -> Outcome<Option<String>> {
        let row = self
            .reader()
            .await?
            .query_opt("SELECT record FROM httptask_connections WHERE name = $1", &[&name])
            .await;
        Ok(row.map_err(failed)?.map(|row| row.get(0)))
    }

    async fn lock(&self, name: &str) -> Outcome<Box<dyn Held>> {
        self.reader().await?;
        Ok(Box::new(Session {
            client: self.server.lock(name).await?,
            server: self.server.clone(),
            name: name.to_owned(),
        }))
    }
}

#[async_trait]
impl Held for Session {
    async fn write(&mut self, text: &str) -> Outcome<()> {
        let written =
            self.client.execute(UPSERT, &[&self.name, &text]).await.map(drop).map_err(failed);
        if written.is_err() && self.client.is_closed() {
            // New tokens must outlive a restart of the server, so the caller's next try gets a new session.
            self.client = self.server.lock(&self.name).await?;
        }
        written
    }

    async fn probe(&mut self) -> Outcome<()> {
        let transaction = self.client.transaction().await.map_err(failed)?;
        transaction.execute(UPSERT, &[&self.name, &""]).await.map_err(failed)?;
        transaction.rollback().await.map_err(failed)
    }

    async fn remove(&mut self) -> Outcome<()> {
        self.client
            .execute("DELETE FROM httptask_connections WHERE name = $1", &[&self.name])
            .await
            .map(drop)
            .map_err(failed)
    }
}

/// The version of the tables, which are created if there are none.
async fn schema_version(client: &Client) -> Result<i32, tokio_postgres::Error> {
    // The lock is the session's: taken inside the transaction, it would come after the catalogue was read.
    client.execute("SELECT pg_advisory_lock($1)", &[&lock_id("schema")]).await?;
    if client.query_one("SELECT to_regclass('httptask_schema') IS NULL", &[]).await?.get(0) {
        client.batch_execute(CREATE).await?;
    }
    client.execute("SELECT pg_advisory_unlock($1)", &[&lock_id("schema")]).await?;
    client.query_one("SELECT version FROM httptask_schema", &[]).await?.try_get(0)
}

/// Every release must derive the same id, or two of them could refresh at once.
fn lock_id(subject: &str) -> i64 {
    Sha256::digest(format!("httptask {subject}"))[..8]
        .iter()
        .fold(0, |id, byte| id << 8 | i64::from(*byte))
}

fn read_roots(path: &str) -> Outcome<RootCertStore> {
    let certificates = CertificateDer::pem_file_iter(path)
        .map_err(|error| format!("sslrootcert {path}: {error}"))?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates.flatten());
    if roots.is_empty() {
        Err(format!("sslrootcert {path} holds no PEM certificate"))
    } else {
        Ok(roots)
    }
}

/// TLS was refused, or the server hung up on it.
fn is_failed_handshake(error: &tokio_postgres::Error) -> bool {
    let io = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    tls::cause(error).is_some()
        || io.is_some_and(|io| {
            matches!(io.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset)
        })
}

fn failed(error: tokio_postgres::Error) -> String {
    let cause = causes(&error);
    if matches!(tls::cause(&error), Some(rustls::Error::InvalidCertificate(_))) {
        format!("{cause} (name its authority with `sslrootcert=FILE` in the URL)")
    } else {
        cause
    }
}

impl fmt::Display for Postgres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.server.name)
    }
}
