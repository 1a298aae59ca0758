//! A row a connection.

mod parameters;
mod server;
mod session;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use sha2::{Digest, Sha256};
use tokio::sync::Mutex;
use tokio_postgres::Client;

use self::parameters::Parameters;
use self::server::{Server, failed};
use self::session::Session;
use super::{Backend, Held, Outcome};

const SCHEMA_VERSION: i32 = 1;
const CREATE: &str = "
    CREATE TABLE httptask_schema (version integer NOT NULL);
    INSERT INTO httptask_schema VALUES (1);
    CREATE TABLE httptask_connections (name text PRIMARY KEY, record text NOT NULL);";
/// Enough for a server to restart.
const TIME_TO_RETURN: Duration = Duration::from_secs(10);

pub(super) struct Postgres {
    server: Arc<Server>,
    reader: Mutex<Option<Arc<Client>>>,
    /// libpq's variables that are set, and not obeyed.
    pub(super) unheeded: Vec<String>,
}

impl Postgres {
    pub(super) fn new(place: &str) -> Outcome<Self> {
        let mut parameters = Parameters::parse(place)?;
        let environment = std::env::vars_os()
            .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
        let unheeded = parameters.complete(environment);
        Ok(Self { server: Server::new(parameters)?.into(), reader: Mutex::default(), unheeded })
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
                "its tables have version {other}, which is newer than this httptask \
                 knows; upgrade httptask"
            )),
        }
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
        read(&*self.reader().await?, name).await
    }

    async fn lock(&self, name: &str, before_waiting: &(dyn Fn() + Sync)) -> Outcome<Box<dyn Held>> {
        self.reader().await?;
        Ok(Box::new(Session::lock(self.server.clone(), name, before_waiting).await?))
    }

    fn time_to_return(&self) -> Duration {
        TIME_TO_RETURN
    }
}

async fn read(client: &Client, name: &str) -> Outcome<Option<String>> {
    let row =
        client.query_opt("SELECT record FROM httptask_connections WHERE name = $1", &[&name]).await;
    Ok(row.map_err(failed)?.map(|row| row.get(0)))
}

/// The version of the tables, which are created if there are none.
async fn schema_version(client: &Client) -> Result<i32, tokio_postgres::Error> {
    let are_missing = async || {
        client.query_one("SELECT to_regclass('httptask_schema') IS NULL", &[]).await?.try_get(0)
    };
    if are_missing().await? {
        // The lock is the session's: taken inside the transaction, it would come after the catalogue was read.
        client.execute("SELECT pg_advisory_lock($1)", &[&lock_id("schema")]).await?;
        if are_missing().await? {
            client.batch_execute(CREATE).await?;
        }
        client.execute("SELECT pg_advisory_unlock($1)", &[&lock_id("schema")]).await?;
    }
    client.query_one("SELECT version FROM httptask_schema", &[]).await?.try_get(0)
}

/// Every release must derive the same id, or two of them could refresh at once.
fn lock_id(subject: &str) -> i64 {
    Sha256::digest(format!("httptask {subject}"))[..8]
        .iter()
        .fold(0, |id, byte| id << 8 | i64::from(*byte))
}

impl fmt::Display for Postgres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.server.name)
    }
}
