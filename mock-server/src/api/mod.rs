//! `/api/v2`: the operations, and the call that each of their handlers gets.

mod account;
mod attachments;
mod bulk;
mod exports;
mod gate;
mod help_center;
mod listing;
mod macros;
mod operation;
mod paging;
mod plain;
mod query;
mod refusal;
mod requests;
mod rules;
mod search;
mod serve;
mod show;
mod sideload;
mod tickets;
mod tokens;
mod unused;
mod users;
mod views;
mod visibility;

use jiff::Timestamp;
use serde_json::{Value, json};
use url::form_urlencoded;

use self::gate::{Caller, Credentials};
use self::operation::Captures;
pub(crate) use self::operation::{Access, Body, Operation, Outcome, Pages};
use self::query::Query;
pub(crate) use self::refusal::Refusal;
pub(crate) use self::serve::{OPERATIONS, serve, serve_admin};
use crate::account::{Account, Limit};
use crate::lenient;
use crate::records::{Records, Row, Writer};
use crate::remark::Remarks;
use crate::reply::Reply;
use crate::request::Request;
use crate::resources::Kind;

type Answer = Result<Reply, Refusal>;

/// A request that has passed the gate.
pub(crate) struct Call<'a> {
    account: &'a mut Account,
    request: &'a Request<'a>,
    operation: &'static Operation,
    now: Timestamp,
    caller: Caller,
    path: Captures<'a>,
    query: &'a Query,
    /// Null unless it is JSON.
    body: &'a Value,
    origin: String,
    remarks: &'a Remarks,
}

impl<'a> Call<'a> {
    fn records(&self) -> &Records {
        &self.account.records
    }

    fn writer(&mut self) -> Writer<'_> {
        let (actor, now, remarks) = (self.caller.actor, self.now, self.remarks);
        Writer { records: &mut self.account.records, actor, now, remarks, is_seeding: false }
    }

    fn limit(&mut self, limits: &[Limit]) -> Result<(), Refusal> {
        match self.caller.credentials {
            Credentials::Test => Ok(()),
            _ => Ok(self.account.rate_limits.admit(limits, self.now)?),
        }
    }

    /// What stands in the path for a placeholder.
    fn segment(&self, name: &str) -> Option<&'a str> {
        self.path.iter().find(|(field, _)| field.name == name).map(|&(_, text)| text)
    }

    /// What stands in the path for the id of a record of this kind.
    fn id(&self, kind: Kind) -> &'a str {
        let found = self.path.iter().rfind(|(field, _)| field.shape.target() == Some(kind));
        found.map_or("", |&(_, text)| text)
    }

    /// The record of this kind that the path names. It must belong to the others that it names.
    fn record(&self, kind: Kind) -> Result<&Row, Refusal> {
        let belongs = |row: &&Row| {
            let mut owners = self.path.iter().filter(|(field, _)| field.shape.target().is_some());
            owners.all(|(field, id)| row.ids(field.name).all(|owner| id.parse() == Ok(owner)))
        };
        let row = self.records()[kind].find(self.id(kind)).filter(belongs);
        row.filter(|row| visibility::allows(self, row))
            .ok_or(Refusal::NotFound(kind.resource().noun))
    }

    /// The object that the body holds under `name`.
    fn envelope(&self, name: &str) -> Result<&'a Value, Refusal> {
        let object = self.body.get(name).filter(|value| value.is_object());
        object.ok_or_else(|| Refusal::missing(format!("the body needs an object under `{name}`")))
    }

    /// The id of the record that the path names, and the changes that the body has for it.
    fn changes(&self, kind: Kind) -> Result<(u64, &'a Value), Refusal> {
        let (row, sent) = (self.record(kind)?, self.envelope(kind.singular)?);
        if lenient::read::<String>(&sent["id"]).is_ok_and(|id| id != self.id(kind)) {
            self.remarks.ignored(&format!("{}.id", kind.singular), "the id in the path counts");
        }
        Ok((row.id, sent))
    }

    fn required(&self, name: &str) -> Result<&'a str, Refusal> {
        self.query.get(name).ok_or_else(|| Refusal::missing(format!("the query needs `{name}`")))
    }

    /// The request's own address, without the parameters `dropped`, and with those `added`.
    fn link(&self, dropped: &[&str], added: &[(&str, &str)]) -> String {
        let url = self.request.url;
        let kept = url.query_pairs().filter(|(name, _)| !dropped.contains(&&**name));
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(added).extend_pairs(kept);
        format!("{}{}?{}", self.origin, url.path(), query.finish())
    }

    /// Whether a flag in the query is set.
    fn is_true(&self, name: &str) -> bool {
        match self.query.get(name).map(str::to_ascii_lowercase).as_deref() {
            Some("true" | "1") => true,
            None | Some("false" | "0") => false,
            Some(_) => {
                self.remarks.emulates_only(name, &["true", "false"]);
                false
            }
        }
    }

    /// A record in its envelope.
    fn enveloped(&self, row: &Row) -> Value {
        json!({ row.kind.singular: self.show(row) })
    }
}

fn ok(body: &Value) -> Answer {
    Ok(Reply::json(200, body))
}

/// An answer with the address of the record that `body` holds under `name`.
fn located(status: u16, name: &str, body: &Value) -> Answer {
    Ok(Reply::json(status, body).header("location", body[name]["url"].as_str().unwrap_or_default()))
}
