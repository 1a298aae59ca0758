//! The account's data, and the rules that hold however a record arrives: by the API or the config.

mod organization;
mod table;
mod ticket;
mod user;

use std::collections::{BTreeMap, HashMap};
use std::fmt;

pub(crate) use self::organization::Organization;
pub(crate) use self::table::{Table, UNSAVED};
pub(crate) use self::ticket::{Comment, CustomField, Priority, Status, Ticket, TicketType};
pub(crate) use self::user::{Role, User};

// Ids pass 32 bits, as Zendesk's do. Each kind has its own range, so a mixed-up id finds nothing.
pub(crate) const ADMIN_ID: u64 = 10_000_000_001;
pub(crate) const AGENT_ID: u64 = ADMIN_ID + 1;
pub(crate) const END_USER_ID: u64 = ADMIN_ID + 2;
const FIRST_ORGANIZATION_ID: u64 = 20_000_000_001;
const FIRST_TICKET_ID: u64 = 30_000_000_001;
const FIRST_EVENT_ID: u64 = 40_000_000_001;
pub(crate) const FIRST_TOKEN_ID: u64 = 50_000_000_001;
pub(crate) const FIRST_CLIENT_ID: u64 = 60_000_000_001;

pub(crate) struct Records {
    pub(crate) users: Table<User>,
    pub(crate) organizations: Table<Organization>,
    pub(crate) tickets: Table<Ticket>,
    deleted_users: HashMap<u64, User>,
    /// The comments of each ticket, in the order they were made.
    comments: HashMap<u64, Vec<Comment>>,
    /// Keyed in lower case.
    users_by_email: HashMap<String, u64>,
    /// Keyed in lower case.
    organizations_by_name: HashMap<String, u64>,
    tickets_by_requester: HashMap<u64, BTreeMap<u64, ()>>,
    next_event_id: u64,
}

impl Default for Records {
    fn default() -> Self {
        Self {
            users: Table::starting_at(ADMIN_ID),
            organizations: Table::starting_at(FIRST_ORGANIZATION_ID),
            tickets: Table::starting_at(FIRST_TICKET_ID),
            deleted_users: HashMap::new(),
            comments: HashMap::new(),
            users_by_email: HashMap::new(),
            organizations_by_name: HashMap::new(),
            tickets_by_requester: HashMap::new(),
            next_event_id: FIRST_EVENT_ID,
        }
    }
}

/// A field that breaks a rule. It never repeats the value.
#[derive(Debug)]
pub(crate) struct Invalid {
    pub(crate) field: &'static str,
    /// Reads on from the field's name.
    pub(crate) problem: String,
    /// Zendesk's name for the kind of mistake.
    pub(crate) code: &'static str,
}

impl Invalid {
    pub(crate) fn new(field: &'static str, problem: impl Into<String>) -> Self {
        Self { field, problem: problem.into(), code: "InvalidValue" }
    }

    pub(crate) fn blank(field: &'static str) -> Self {
        Self { code: "BlankValue", ..Self::new(field, "cannot be blank") }
    }

    pub(crate) fn taken(field: &'static str) -> Self {
        Self { code: "DuplicateValue", ..Self::new(field, "is already in use; choose another") }
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` {}", self.field, self.problem)
    }
}
