//! Whether a response is a success, and what to say if it is not.

use httptask_data::{LONGEST_RETRY_AFTER, Problem};
use serde_json::Value;

use crate::wire::request::Request;
use crate::wire::response::{Flaw, Response};
use crate::wire::terms::{Redirects, Terms};
use crate::zendesk::host::is_zendesk;
use crate::zendesk::{hints, repeat};

/// Fails unless the status is a success.
pub(crate) fn status(asked: &Request, terms: Terms, response: &Response) -> Result<(), Problem> {
    let is_redirect = (300..400).contains(&response.status);
    if response.is_success() || (is_redirect && terms.redirects == Redirects::Accept) {
        return Ok(());
    }

    let request = response.request(asked);
    let subject = match response.redirected_to {
        Some(_) => format!("{}, to which {} was redirected,", request.summary(), asked.summary()),
        None => request.summary(),
    };
    let said =
        complaint(&response.content).map(|complaint| format!(": {complaint}")).unwrap_or_default();
    let mut problem = response
        .problem(response.status_line())
        .with_detail(format!("{subject} was refused{said}"));

    if is_redirect {
        problem = problem.with_hint(match terms.redirects {
            Redirects::Never => hints::TOKEN_REDIRECTED,
            _ => {
                "Leave out `redirect` to follow redirects, or set `redirect: true` to take a 3xx \
                 as the result."
            }
        });
    } else if is_zendesk(&request.url) {
        problem.hints = hints::for_refusal(request, response);
    }
    if response.status >= 500 && !terms.is_repeatable && terms.redirects != Redirects::Never {
        problem = problem.with_hint(terms.advice_on_repeating());
    }
    if let Some(wait) = response.retry_after.filter(|wait| *wait > LONGEST_RETRY_AFTER) {
        let (asked, longest) = (wait.as_secs(), LONGEST_RETRY_AFTER.as_secs());
        problem = problem.with_hint(format!(
            "The server's Retry-After asks for a wait of {asked} s. That is longer than the \
             {longest} s that httptask waits by itself; a retry policy waits as long as its \
             `limit.duration` allows."
        ));
    }
    Err(problem)
}

/// Fails unless it is a success whose content could be read.
pub(crate) fn content(asked: &Request, terms: Terms, response: &Response) -> Result<(), Problem> {
    status(asked, terms, response)?;
    let (title, detail, hint) = match &response.flaw {
        Some(Flaw::NotJson(cause)) => (
            "The response is labelled JSON, but is not",
            cause.clone(),
            "`output: response` gives it as text, and `output: raw` as base64.",
        ),
        // In JSON, one bad character is not worth all the records around it.
        Some(Flaw::NotText(charset)) if response.content.is_string() => (
            "The response is labelled text, but is not",
            format!("some of its bytes are not {charset}"),
            "`output: raw` gives them as they are, in base64.",
        ),
        Some(Flaw::Encoded(cause)) => (
            "The response cannot be decompressed",
            cause.clone(),
            "httptask reads gzip, deflate and br. Leave out `Accept-Encoding`; `output: \
             raw` gives the bytes as they came.",
        ),
        Some(Flaw::NotText(_)) | None => return Ok(()),
    };
    let detail = match &response.redirected_to {
        Some(request) => format!("after a redirect to {}: {detail}", request.summary()),
        None => detail,
    };
    Err(response.problem(title).with_detail(detail).with_hint(hint))
}

/// What to warn of when the content of a success is used.
pub(crate) fn doubt(asked: &Request, response: &Response) -> Option<String> {
    let subject = || format!("the answer to {}", response.request(asked).summary());
    match &response.flaw {
        Some(Flaw::NotText(charset)) => Some(format!(
            "{} holds bytes that are not {charset}, and each was read as U+FFFD",
            subject()
        )),
        Some(Flaw::Encoded(cause)) => {
            Some(format!("{} is given in base64, since {cause}", subject()))
        }
        Some(Flaw::NotJson(_)) | None => None,
    }
}

/// Fails unless a token was issued.
pub(crate) fn token(request: &Request, response: &Response) -> Result<(), Problem> {
    status(request, repeat::terms(request, Redirects::Never), response)?;
    if response.content["access_token"].as_str().is_none_or(str::is_empty) {
        return Err(response
            .problem("The response holds no access token")
            .with_hint(hints::NO_TOKEN));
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
