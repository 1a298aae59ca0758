//! The routes with which a test in any language steers the mock.

use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::Machine;
use crate::lenient;
use crate::reply::Reply;
use crate::request::Request;

const ROUTES: &str = "the control routes are GET /__mock/health, GET /__mock/requests, \
    POST /__mock/clock, POST /__mock/faults and POST /__mock/reset";

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"{"advance": SECONDS}"#)]
struct ClockMove {
    #[serde(deserialize_with = "lenient::scalar")]
    advance: f64,
}

pub(super) fn handle(machine: &mut Machine, command: &str, request: &Request<'_>) -> Reply {
    let done = match (request.method.as_str(), command) {
        ("GET" | "HEAD", "health") => Ok(()),
        ("GET", "requests") => return Reply::json(200, &machine.state.journal),
        ("POST", "clock") => advance(machine, request),
        ("POST", "faults") => body(request).and_then(|fault| {
            machine.state.faults.inject(&fault).map_err(|error| error.to_string())
        }),
        ("POST", "reset") => {
            machine.reset();
            Ok(())
        }
        _ => return Reply::json(404, &json!({ "error": ROUTES })),
    };
    match done {
        Ok(()) => Reply::json(200, &json!({ "now": machine.state.clock.now() })),
        Err(problem) => Reply::json(400, &json!({ "error": problem })),
    }
}

fn advance(machine: &mut Machine, request: &Request<'_>) -> Result<(), String> {
    let ClockMove { advance: seconds } = body(request)?;
    if seconds < 0.0 {
        return Err("`advance` must be 0 or more: only a reset turns the clock back".into());
    }
    machine.state.clock.advance(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    Ok(())
}

/// Reads JSON whatever the `Content-Type`, so that a bare `curl -d` works.
fn body<T: DeserializeOwned>(request: &Request<'_>) -> Result<T, String> {
    serde_json::from_slice(request.body).map_err(|error| format!("bad JSON body: {error}"))
}
