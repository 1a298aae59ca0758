//! The lock on one connection: an advisory lock on a session of its own.
//!
//! A session can end while its holder lives, in a restart or a failover. The holder then takes the
//! lock again as soon as it can, and finds out whether anybody has changed the row meanwhile.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use tokio::sync::{Mutex, MutexGuard};
use tokio::task::JoinHandle;
use tokio::time::Instant;
use tokio_postgres::Client;

use super::server::{Server, failed};
use super::{TIME_TO_RETURN, lock_id, read};
use crate::connection::store::{Held, Outcome};

const UPSERT: &str =
    "INSERT INTO httptask_connections VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET record = $2";
const WATCH_INTERVAL: Duration = Duration::from_millis(200);
const MAX_LOST_WAITS: usize = 5;

pub(super) struct Session {
    link: Arc<Mutex<Link>>,
    keeper: JoinHandle<()>,
}

struct Link {
    server: Arc<Server>,
    name: String,
    client: Client,
    /// The row as the holder knows it.
    known: Option<String>,
    /// Another has changed it since.
    is_outdated: bool,
}

impl Session {
    pub(super) async fn lock(
        server: Arc<Server>,
        name: &str,
        before_waiting: &(dyn Fn() + Sync),
    ) -> Outcome<Self> {
        let client = locked(&server, name, before_waiting).await?;
        let link = Link { server, name: name.to_owned(), client, known: None, is_outdated: false };
        let link = Arc::new(Mutex::new(link));
        let kept = link.clone();
        let keeper = tokio::spawn(async move {
            loop {
                tokio::time::sleep(WATCH_INTERVAL).await;
                // A failure shows when the holder next uses the session.
                kept.lock().await.mend().await.ok();
            }
        });
        Ok(Self { link, keeper })
    }

    async fn link(&self) -> Outcome<MutexGuard<'_, Link>> {
        let mut link = self.link.lock().await;
        link.mend().await.map(|()| link)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.keeper.abort();
    }
}

impl Link {
    async fn mend(&mut self) -> Outcome<()> {
        if self.client.is_closed() {
            let client = locked(&self.server, &self.name, &|| ()).await?;
            self.is_outdated |= read(&client, &self.name).await? != self.known;
            self.client = client;
        }
        Ok(())
    }

    async fn write(&mut self, text: &str) -> Outcome<()> {
        self.client.execute(UPSERT, &[&self.name, &text]).await.map_err(failed)?;
        (self.known, self.is_outdated) = (Some(text.to_owned()), false);
        Ok(())
    }
}

#[async_trait]
impl Held for Session {
    async fn read(&mut self) -> Outcome<Option<String>> {
        let mut link = self.link().await?;
        (link.known, link.is_outdated) = (read(&link.client, &link.name).await?, false);
        Ok(link.known.clone())
    }

    async fn write(&mut self, text: &str) -> Outcome<()> {
        let mut link = self.link().await?;
        if link.is_outdated {
            return Err(
                "the lock was lost with its session, and another job has changed the connection"
                    .to_owned(),
            );
        }
        link.write(text).await
    }

    async fn overwrite(&mut self, text: &str) -> Outcome<()> {
        self.link().await?.write(text).await
    }

    async fn probe(&mut self) -> Outcome<()> {
        let Link { client, name, .. } = &mut *self.link().await?;
        let transaction = client.transaction().await.map_err(failed)?;
        transaction.execute(UPSERT, &[name, &""]).await.map_err(failed)?;
        transaction.rollback().await.map_err(failed)
    }

    async fn remove(&mut self) -> Outcome<()> {
        let Link { client, name, .. } = &*self.link().await?;
        let removed =
            client.execute("DELETE FROM httptask_connections WHERE name = $1", &[name]).await;
        removed.map(drop).map_err(failed)
    }
}

async fn locked(
    server: &Server,
    name: &str,
    before_waiting: &(dyn Fn() + Sync),
) -> Outcome<Client> {
    let id = lock_id(&format!("connection {name}"));
    let mut client = server.connect().await?;
    let was_free =
        client.query_one("SELECT pg_try_advisory_lock($1)", &[&id]).await.map_err(failed)?;
    if was_free.get(0) {
        return Ok(client);
    }
    before_waiting();
    // A restart ends the sessions of those who wait, too.
    let mut losses = 0..MAX_LOST_WAITS;
    while let Err(error) = client.execute("SELECT pg_advisory_lock($1)", &[&id]).await {
        losses.next().ok_or_else(|| failed(error))?;
        client = once_it_is_back(server).await?;
    }
    Ok(client)
}

async fn once_it_is_back(server: &Server) -> Outcome<Client> {
    let end = Instant::now() + TIME_TO_RETURN;
    loop {
        tokio::time::sleep(WATCH_INTERVAL).await;
        match server.connect().await {
            Err(_) if Instant::now() < end => {}
            connected => return connected,
        }
    }
}
