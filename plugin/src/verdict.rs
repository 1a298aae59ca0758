//! Whether a response is a success, and what to say if it is not.

use httptask_data::{LONGEST_RETRY_AFTER, Problem};
use serde_json::Value;

use crate::wire::delivery::Redirects;
use crate::wire::request::Request;
use crate::wire::response::Response;
use crate::zendesk::host::is_zendesk;
use crate::zendesk::{self};

/// Fails unless the status is a success.
pub(crate) fn status(
    request: &Request,
    redirects: Redirects,
    response: &Response,
) -> Result<(), Problem> {
    let is_redirect = (300..400).contains(&response.status);
    if response.is_success() || (is_redirect && redirects == Redirects::Accept) {
        return Ok(());
    }

    let said =
        complaint(&response.content).map(|complaint| format!(": {complaint}")).unwrap_or_default();
    let mut problem = response
        .problem(response.status_line())
        .with_detail(format!("{} was refused{said}", request.summary()));
    let hints = match redirects {
        Redirects::Never if is_redirect => &[
            "A token request never follows a redirect, because it holds secrets. Check the subdomain.",
        ],
        _ if is_redirect => &[
            "Leave out `redirect` to follow redirects, or set `redirect: true` to take a 3xx as the result.",
        ],
        _ if is_zendesk(&request.url) => zendesk::hints::for_refusal(request, response),
        _ => &[],
    };
    problem.hints.extend(hints.iter().map(|hint| (*hint).to_owned()));
    if let Some(wait) = response.retry_after.filter(|wait| *wait > LONGEST_RETRY_AFTER) {
        let (asked, longest) = (wait.as_secs(), LONGEST_RETRY_AFTER.as_secs());
        problem.hints.push(format!("The server's Retry-After asks for a wait of {asked} s. That is longer than the {longest} s that httptask waits, so it did not."));
    }
    Err(problem)
}

/// Fails unless it is a success whose content could be read.
pub(crate) fn content(
    request: &Request,
    redirects: Redirects,
    response: &Response,
) -> Result<(), Problem> {
    status(request, redirects, response)?;
    match &response.malformed {
        None => Ok(()),
        Some(cause) => Err(response
            .problem("The response is labelled JSON, but is not")
            .with_detail(cause)
            .with_hint("`output: response` gives it as text, and `output: raw` as base64.")),
    }
}

/// Fails unless a token was issued.
pub(crate) fn token(request: &Request, response: &Response) -> Result<(), Problem> {
    status(request, Redirects::Never, response)?;
    if response.content["access_token"].as_str().is_none_or(str::is_empty) {
        return Err(response
            .problem("The response holds no access token")
            .with_hint("Check the subdomain, and whether a proxy answered in Zendesk's place."));
    }
    Ok(())
}

/// What a JSON error says, in one line.
fn complaint(content: &Value) -> Option<String> {
    let places = ["/error", "/error/title", "/error/message", "/description", "/message", "/title"];
    let parts: Vec<_> =
        places.iter().filter_map(|place| content.pointer(place)?.as_str()).collect();
    (!parts.is_empty()).then(|| parts.join(": "))
}
