//! `/api/v2`. A request passes the rate limit and the gate before its handler sees it.

mod audit;
mod fields;
mod gate;
mod idempotency;
pub(crate) mod organizations;
mod paging;
mod refusal;
pub(crate) mod requests;
mod sideload;
pub(crate) mod tickets;
pub(crate) mod tokens;
pub(crate) mod users;
mod view;

use jiff::Timestamp;
use serde_json::Value;

pub(crate) use self::gate::Access;
use self::gate::Caller;
pub(crate) use self::refusal::Refusal;
use self::view::View;
use crate::account::Account;
use crate::reply::Reply;
use crate::request::Request;

pub(crate) type Answer = Result<Reply, Refusal>;
pub(crate) type Handler = fn(&mut Call<'_>) -> Answer;

/// A request that has passed the gate.
pub(crate) struct Call<'a> {
    account: &'a mut Account,
    request: &'a Request<'a>,
    now: Timestamp,
    caller: Caller,
    /// The id in the path, where the route has one.
    id: Option<u64>,
    origin: String,
}

impl Call<'_> {
    fn view(&self) -> View<'_> {
        View { origin: &self.origin, records: &self.account.records }
    }

    fn id(&self) -> Result<u64, Refusal> {
        self.id.ok_or(Refusal::NoRoute)
    }
}

pub(crate) fn serve(
    account: &mut Account,
    request: &Request<'_>,
    now: Timestamp,
    access: Access,
    id: Option<u64>,
    handle: Handler,
) -> Reply {
    if let Err(refusal) = account.rate_limit.admit(now) {
        return refusal;
    }
    let answer = match (gate::admit(account, request, access, now), access) {
        (Ok(caller), _) => {
            handle(&mut Call { account, request, now, caller, id, origin: request.origin() })
        }
        (Err(Refusal::NoCredentials(reason)), Access::Anyone(_, anonymous)) => {
            Ok(anonymous().because(reason))
        }
        (Err(refusal), _) => Err(refusal),
    };
    account.rate_limit.describe(answer.unwrap_or_else(Reply::from), now)
}

/// 201, with the address of the record that `body` holds under `name`.
fn created(name: &str, body: &Value) -> Reply {
    Reply::json(201, body).header("location", body[name]["url"].as_str().unwrap_or_default())
}
