//! Where connections live. A backend keeps text by name, and locks; the format is the same in all.

mod folder;
mod format;
mod memory;
#[cfg(feature = "postgres")]
mod postgres;

use std::collections::HashMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use async_trait::async_trait;
use httptask_data::{Problem, ProblemKind};
use tokio::sync::OwnedMutexGuard;

use super::{Key, NAME_RULE, Record, is_name};
use crate::wire::delivery::Wire;

/// Why a backend failed, in words that hold no secret.
type Outcome<T> = Result<T, String>;

#[async_trait]
trait Backend: fmt::Display + Send + Sync {
    async fn names(&self) -> Outcome<Vec<String>>;

    /// Never sees half a write.
    async fn read(&self, name: &str) -> Outcome<Option<String>>;

    /// Waits until no other process holds `name`. The lock ends with its holder, never on a timer.
    async fn lock(&self, name: &str, before_waiting: &(dyn Fn() + Sync)) -> Outcome<Box<dyn Held>>;

    /// How long a holder that lives may need to come back, after the backend has lost its lock.
    fn time_to_return(&self) -> Duration {
        Duration::ZERO
    }
}

/// The right to change one connection.
#[async_trait]
trait Held: Send + Sync {
    /// Sees every write of an earlier holder.
    async fn read(&mut self) -> Outcome<Option<String>>;

    /// Atomic, and durable once it returns. It fails if the lock was lost, and another has written.
    async fn write(&mut self, text: &str) -> Outcome<()>;

    /// The same, whatever another has written.
    async fn overwrite(&mut self, text: &str) -> Outcome<()> {
        self.write(text).await
    }

    /// Does all that a write does, and changes nothing.
    async fn probe(&mut self) -> Outcome<()>;

    async fn remove(&mut self) -> Outcome<()>;
}

/// A place for connections. It is opened when it is first used.
#[derive(Clone)]
pub struct Store {
    backend: Arc<dyn Backend>,
    key: Option<Key>,
    warnings: Vec<String>,
    /// Tasks of one process queue here, so that only one at a time waits for the backend's lock.
    queues: Arc<Mutex<HashMap<String, Arc<tokio::sync::Mutex<()>>>>>,
}

/// A connection that nobody else can change until this is dropped.
pub(super) struct Lock {
    store: Store,
    name: String,
    held: Box<dyn Held>,
    _turn: OwnedMutexGuard<()>,
}

impl Store {
    /// One file a connection, readable by its owner only; encrypted if there is a `key`.
    pub fn folder(path: impl Into<PathBuf>, key: Option<Key>) -> Self {
        Self::new(folder::Folder(path.into()), key)
    }

    /// Lasts as long as the process, for tests.
    pub fn memory() -> Self {
        Self::new(memory::Memory::default(), None)
    }

    /// A table in the database at a `postgres://` URL, or at libpq's `keyword=value` pairs. The
    /// `PG*` variables give what that leaves out.
    ///
    /// # Errors
    ///
    /// The URL is malformed, or its `sslrootcert` cannot be read.
    #[cfg(feature = "postgres")]
    pub fn postgres(url: &str, key: Key) -> Result<Self, Problem> {
        let backend = postgres::Postgres::new(url).map_err(|cause| {
            Problem::new(ProblemKind::Configuration, "The store's URL cannot be used")
                .with_detail(cause)
        })?;
        let unheeded = backend.unheeded.iter();
        let warnings =
            unheeded.map(|name| format!("{name} is set, and the store does not obey it")).collect();
        Ok(Self { warnings, ..Self::new(backend, Some(key)) })
    }

    /// What is doubtful about its settings.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn new(backend: impl Backend + 'static, key: Option<Key>) -> Self {
        Self { backend: Arc::new(backend), key, warnings: Vec::new(), queues: Arc::default() }
    }

    pub(super) async fn names(&self) -> Result<Vec<String>, Problem> {
        let mut names = self.backend.names().await.map_err(|cause| self.failed("read", cause))?;
        names.retain(|name| is_name(name));
        names.sort();
        Ok(names)
    }

    pub(super) async fn read(&self, name: &str) -> Result<Option<Record>, Problem> {
        check_name(name)?;
        self.decode(name, self.backend.read(name).await)
    }

    fn decode(&self, name: &str, text: Outcome<Option<String>>) -> Result<Option<Record>, Problem> {
        let text = text.map_err(|cause| self.failed("read", cause))?;
        text.map(|text| format::decode(&text, name, self.key.as_ref())).transpose().map_err(
            |(cause, mend)| {
                Problem::new(
                    ProblemKind::Configuration,
                    format!("The connection `{name}` cannot be opened"),
                )
                .with_detail(format!("{cause}; it was left untouched in {self}"))
                .with_hint(mend)
            },
        )
    }

    pub(super) fn time_to_return(&self) -> Duration {
        self.backend.time_to_return()
    }

    /// `wire` is told of a wait for another process.
    pub(super) async fn lock(&self, name: &str, wire: &Wire) -> Result<Lock, Problem> {
        check_name(name)?;
        let queue = self
            .queues
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(name.to_owned())
            .or_default()
            .clone();
        let turn = queue.lock_owned().await;
        let tell = || {
            wire.announce(&format!(
                "waiting for another job, which holds the lock on the connection `{name}`"
            ))
        };
        let held =
            self.backend.lock(name, &tell).await.map_err(|cause| self.failed("written", cause))?;
        Ok(Lock { store: self.clone(), name: name.to_owned(), held, _turn: turn })
    }

    fn failed(&self, done: &str, cause: String) -> Problem {
        Problem::new(ProblemKind::Runtime, format!("The store cannot be {done}"))
            .with_detail(format!("{self}: {cause}"))
    }
}

impl Lock {
    pub(super) async fn read(&mut self) -> Result<Option<Record>, Problem> {
        self.store.decode(&self.name, self.held.read().await)
    }

    pub(super) async fn write(&mut self, record: &Record) -> Result<(), Problem> {
        let text = format::encode(record, &self.name, self.store.key.as_ref());
        self.held.write(&text).await.map_err(|cause| self.store.failed("written", cause))
    }

    /// Writes tokens that were just issued, and so are newer than anything that is stored.
    pub(super) async fn overwrite(&mut self, record: &Record) -> Result<(), Problem> {
        let text = format::encode(record, &self.name, self.store.key.as_ref());
        self.held.overwrite(&text).await.map_err(|cause| self.store.failed("written", cause))
    }

    /// Proves that a write would succeed.
    pub(super) async fn probe(&mut self) -> Result<(), Problem> {
        self.held.probe().await.map_err(|cause| self.store.failed("written", cause))
    }

    pub(super) async fn remove(&mut self) -> Result<(), Problem> {
        self.held.remove().await.map_err(|cause| self.store.failed("written", cause))
    }
}

fn check_name(name: &str) -> Result<(), Problem> {
    if is_name(name) {
        return Ok(());
    }
    Err(Problem::new(
        ProblemKind::Configuration,
        format!("{name:?} cannot be the name of a connection"),
    )
    .with_detail(NAME_RULE))
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.backend.fmt(f)
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Store({self})")
    }
}
