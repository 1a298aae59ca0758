use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use async_trait::async_trait;
use tokio::sync::Mutex;

use super::{Backend, Held, Outcome};

#[derive(Clone, Default)]
pub(super) struct Memory(Arc<Mutex<BTreeMap<String, String>>>);

/// No other process can see it, so the store's own queue is lock enough.
struct Entry(Memory, String);

#[async_trait]
impl Backend for Memory {
    async fn names(&self) -> Outcome<Vec<String>> {
        Ok(self.0.lock().await.keys().cloned().collect())
    }

    async fn read(&self, name: &str) -> Outcome<Option<String>> {
        Ok(self.0.lock().await.get(name).cloned())
    }

    async fn lock(&self, name: &str, _: &(dyn Fn() + Sync)) -> Outcome<Box<dyn Held>> {
        Ok(Box::new(Entry(self.clone(), name.to_owned())))
    }
}

#[async_trait]
impl Held for Entry {
    async fn read(&mut self) -> Outcome<Option<String>> {
        self.0.read(&self.1).await
    }

    async fn write(&mut self, text: &str) -> Outcome<()> {
        self.0.0.lock().await.insert(self.1.clone(), text.to_owned());
        Ok(())
    }

    async fn probe(&mut self) -> Outcome<()> {
        Ok(())
    }

    async fn remove(&mut self) -> Outcome<()> {
        self.0.0.lock().await.remove(&self.1);
        Ok(())
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the store in memory")
    }
}
