//! The records that a mock starts with.

use std::sync::LazyLock;

use httptask_data::yaml;
use jiff::{SignedDuration, Timestamp};
use serde::Deserialize;
use serde_json::Value;

use super::each;
use crate::clock::FROZEN_START;
use crate::config::{Generate, MAX_GENERATED, Sections};
use crate::records::{Actor, Invalid, Records, Rejection, Row, Writer, items};
use crate::remark::Remarks;
use crate::resources::Kind;
use crate::{Config, Error};

/// The built-in records. For a frozen clock they are made once, and every reset shares them.
pub(super) fn built_in(now: Timestamp) -> Records {
    static CONFIG: LazyLock<Config> = LazyLock::new(|| {
        let config = yaml::parse(include_str!("built_in.yaml")).expect("it is YAML");
        Config::deserialize(config).expect("it is a config")
    });
    static FROZEN: LazyLock<Records> = LazyLock::new(|| at(FROZEN_START));
    fn at(now: Timestamp) -> Records {
        let mut records = Records::default();
        add(&mut records, &CONFIG.records, now)
            .expect("the built-in records agree with each other");
        records
    }
    if now == FROZEN_START { FROZEN.clone() } else { at(now) }
}

pub(super) fn add(records: &mut Records, sections: &Sections, now: Timestamp) -> Result<(), Error> {
    sections.0.iter().try_for_each(|(&kind, entries)| {
        each(kind.section, items(entries), |entry| seed(records, Row::new(kind, now), entry, now))
    })
}

pub(super) fn generate(
    records: &mut Records,
    counts: &Generate,
    now: Timestamp,
) -> Result<(), Invalid> {
    type Describe = fn(Row, u32) -> Row;
    let kinds: [(Kind, u32, Describe); 3] = [
        (Kind::Organization, counts.organizations, |row, number| {
            row.with("name", format!("Organization {number}"))
        }),
        (Kind::User, counts.users, |row, number| {
            row.with("name", format!("User {number}"))
                .with("email", format!("user{number}@example.com"))
        }),
        (Kind::Ticket, counts.tickets, |row, number| {
            row.with("subject", format!("Ticket {number}"))
        }),
    ];
    for (kind, count, describe) in kinds {
        let section = kind.resource().section;
        if count > MAX_GENERATED {
            return Err(Invalid::new(section, format!("must be at most {MAX_GENERATED}")));
        }
        for number in 1..=count {
            let row = describe(Row::new(kind, now - age(count - number)), number);
            seed(records, row, &Value::Null, now)
                .map_err(|clash| Invalid::new(section, format!("in number {number}, {clash}")))?;
        }
    }
    Ok(())
}

/// An export by time never splits a second, so only the newest thousand share one. The others go
/// back a second for each hundred, from a minute ago.
fn age(newer_records: u32) -> SignedDuration {
    let seconds = newer_records.checked_sub(1000).map_or(0, |beyond| 60 + beyond / 100);
    SignedDuration::from_secs(seconds.into())
}

fn seed(records: &mut Records, row: Row, entry: &Value, now: Timestamp) -> Result<(), Invalid> {
    let (actor, remarks) = (Actor::ADMIN, &Remarks::default());
    match (Writer { records, actor, now, remarks, is_seeding: true }).create(row, entry) {
        Ok(_) => Ok(()),
        Err(Rejection::Invalid(invalid)) => Err(invalid),
        Err(other) => Err(Invalid::new("id", other.to_string())),
    }
}
