//! Redirects (RFC 9110, section 15.4).

use httptask_data::Problem;

use super::request::{DEFAULT_HEADERS, Request};
use super::response::Response;
use super::terms::Terms;
use super::transport::Transport;

/// The request that a redirect asks for.
pub(super) struct Hop {
    pub(super) request: Request,
    /// Why the write before it may not have been made.
    pub(super) doubt: Option<String>,
}

/// `None` if `response` is not a redirect.
pub(super) fn follow(
    request: &Request,
    response: &Response,
    terms: Terms,
    transport: &Transport,
) -> Result<Option<Hop>, Problem> {
    let status = response.status;
    let Some(location) =
        response.header("location").filter(|_| matches!(status, 301..=303 | 307 | 308))
    else {
        return Ok(None);
    };
    let refuse =
        |detail: String| response.problem("The redirect was not followed").with_detail(detail);
    let target =
        request.url.join(location).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let target = target.ok_or_else(|| refuse("its Location is not an HTTP URL".to_owned()))?;

    let what_happened = format!(
        "{} was answered with {}, which names {target}",
        request.summary(),
        response.status_line()
    );
    let is_post = request.method == "POST";
    let drops_the_write = match status {
        301 => is_post,
        302 => !request.only_reads() && !terms.may_write_and_redirect,
        _ => false,
    };
    if drops_the_write {
        let hint = "Nothing was written. If that is the API's new address, put it in the task; \
            otherwise check the host.";
        return Err(refuse(what_happened).with_hint(hint));
    }
    let doubt = (status == 302 && is_post).then(|| {
        format!(
            "{what_happened}; that was fetched with GET, so the POST may not have been carried out"
        )
    });

    let mut next = request.clone();
    if doubt.is_some() || (status == 303 && request.method != "HEAD") {
        (next.method, next.body) = ("GET".to_owned(), None);
        next.headers
            .0
            .retain(|(name, _)| !name.starts_with("content-") && name != "idempotency-key");
    }
    next.url = match transport.on_same_origin(&target, &request.url) {
        Some(url) => url,
        None if next.body.is_some() => {
            let origin = target.origin().ascii_serialization();
            return Err(refuse(format!("it would send the body to another origin, {origin}")));
        }
        None => {
            // Any header of the user's may be a credential.
            next.headers
                .0
                .retain(|(name, _)| DEFAULT_HEADERS.iter().any(|(harmless, _)| harmless == name));
            target
        }
    };
    Ok(Some(Hop { request: next, doubt }))
}
