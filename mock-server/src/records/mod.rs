//! The account's data, and the rules that hold however a record arrives: by a request, a job or
//! the config.

mod actor;
mod collaborators;
mod difference;
mod files;
mod history;
mod html;
mod input;
mod metrics;
mod people;
mod rejection;
mod row;
mod save;
mod table;
mod ticket;
mod writer;

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

pub(crate) use self::actor::Actor;
pub(crate) use self::difference::Difference;
pub use self::difference::Write;
pub(crate) use self::files::{MAX_FILE_BYTES, UPLOAD_LIFETIME, token_for};
pub(crate) use self::history::{Audit, Comment, History};
pub(crate) use self::input::read as read_value;
pub(crate) use self::metrics::MetricEvent;
pub(crate) use self::rejection::{Invalid, Rejection};
pub(crate) use self::row::{Key, Position, Row, custom_value, items};
pub(crate) use self::table::{Direction, Table, Walk, beyond};
pub(crate) use self::ticket::Merge;
pub(crate) use self::writer::Writer;
use crate::resources::Kind;

pub(crate) const ADMIN_ID: u64 = Kind::User.first_id();
pub(crate) const AGENT_ID: u64 = ADMIN_ID + 1;
pub(crate) const END_USER_ID: u64 = ADMIN_ID + 2;
const FIRST_AUDIT_ID: u64 = 40_000_000_001;
pub(crate) const FIRST_TOKEN_ID: u64 = 50_000_000_001;
pub(crate) const FIRST_CLIENT_ID: u64 = 60_000_000_001;

/// A clone shares all that neither side has changed, which makes a fresh account cheap.
#[derive(Clone)]
pub(crate) struct Records {
    tables: Vec<Arc<Table>>,
    history: Arc<History>,
    /// The bytes of attachments.
    files: HashMap<(Kind, u64), Arc<[u8]>>,
    changes: u64,
}

impl Default for Records {
    fn default() -> Self {
        Self {
            tables: Kind::ALL.iter().map(|&kind| Arc::new(Table::new(kind))).collect(),
            history: Arc::default(),
            files: HashMap::new(),
            changes: 0,
        }
    }
}

impl Index<Kind> for Records {
    type Output = Table;

    fn index(&self, kind: Kind) -> &Table {
        &self.tables[kind as usize]
    }
}

impl Records {
    pub(crate) fn history(&self) -> &History {
        &self.history
    }

    /// The live record that `row` refers to in `field`.
    pub(crate) fn follow(&self, row: &Row, field: &str) -> Option<&Row> {
        self[row.kind.field(field)?.shape.target()?].get(row[field].as_u64()?)
    }

    /// Takes an id for a record that a job will create.
    pub(crate) fn reserve(&mut self, kind: Kind) -> u64 {
        self.table_mut(kind).reserve()
    }

    fn table_mut(&mut self, kind: Kind) -> &mut Table {
        Arc::make_mut(&mut self.tables[kind as usize])
    }
}
