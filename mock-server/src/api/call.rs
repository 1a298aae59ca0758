use jiff::Timestamp;
use serde_json::{Value, json};
use url::form_urlencoded;

use super::gate::Caller;
use super::operation::{Captures, Operation};
use super::query::Query;
use super::{Refusal, visibility};
use crate::account::{Account, Limit};
use crate::records::{Records, Row, Writer};
use crate::remark::Remarks;
use crate::reply::Reply;
use crate::request::Request;
use crate::resources::Kind;

pub(super) type Answer = Result<Reply, Refusal>;

/// A request that has passed the gate.
pub(crate) struct Call<'a> {
    pub(super) account: &'a mut Account,
    pub(super) request: &'a Request<'a>,
    pub(super) operation: &'static Operation,
    pub(super) now: Timestamp,
    pub(super) caller: Caller,
    pub(super) path: Captures<'a>,
    pub(super) query: &'a Query,
    /// Null unless it is JSON.
    pub(super) body: &'a Value,
    pub(super) origin: String,
    pub(super) remarks: &'a Remarks,
}

impl<'a> Call<'a> {
    pub(super) fn records(&self) -> &Records {
        &self.account.records
    }

    pub(super) fn writer(&mut self) -> Writer<'_> {
        let (actor, now, remarks) = (self.caller.actor, self.now, self.remarks);
        Writer { records: &mut self.account.records, actor, now, remarks, is_seeding: false }
    }

    pub(super) fn limit(&mut self, limits: &[Limit]) -> Result<(), Refusal> {
        Ok(self.account.rate_limits.admit(limits, self.now)?)
    }

    /// What stands in the path for a placeholder.
    pub(super) fn segment(&self, name: &str) -> Option<&'a str> {
        self.path.iter().find(|(field, _)| field.name == name).map(|&(_, text)| text)
    }

    /// What stands in the path for the id of a record of this kind.
    pub(super) fn id(&self, kind: Kind) -> &'a str {
        let found = self.path.iter().rfind(|(field, _)| field.shape.target() == Some(kind));
        found.map_or("", |&(_, text)| text)
    }

    /// The record of this kind that the path names. It must belong to the others that it names.
    pub(super) fn record(&self, kind: Kind) -> Result<&Row, Refusal> {
        let belongs = |row: &&Row| {
            let mut owners = self.path.iter().filter(|(field, _)| field.shape.target().is_some());
            owners.all(|(field, id)| row.ids(field.name).all(|owner| id.parse() == Ok(owner)))
        };
        let row = self.records()[kind].find(self.id(kind)).filter(belongs);
        row.filter(|row| visibility::allows(self, row))
            .ok_or(Refusal::NotFound(kind.resource().noun))
    }

    /// The object that the body holds under `name`.
    pub(super) fn envelope(&self, name: &str) -> Result<&'a Value, Refusal> {
        let object = self.body.get(name).filter(|value| value.is_object());
        object.ok_or_else(|| Refusal::missing(format!("the body needs an object under `{name}`")))
    }

    pub(super) fn required(&self, name: &str) -> Result<&'a str, Refusal> {
        self.query.get(name).ok_or_else(|| Refusal::missing(format!("the query needs `{name}`")))
    }

    /// The request's own address, without the parameters `dropped`, and with those `added`.
    pub(super) fn link(&self, dropped: &[&str], added: &[(&str, &str)]) -> String {
        let url = self.request.url;
        let kept = url.query_pairs().filter(|(name, _)| !dropped.contains(&&**name));
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(added).extend_pairs(kept);
        format!("{}{}?{}", self.origin, url.path(), query.finish())
    }

    /// A record in its envelope.
    pub(super) fn enveloped(&self, row: &Row) -> Value {
        json!({ row.kind.singular: self.show(row) })
    }
}

pub(super) fn ok(body: &Value) -> Answer {
    Ok(Reply::json(200, body))
}

/// An answer with the address of the record that `body` holds under `name`.
pub(super) fn located(status: u16, name: &str, body: &Value) -> Answer {
    Ok(Reply::json(status, body).header("location", body[name]["url"].as_str().unwrap_or_default()))
}
