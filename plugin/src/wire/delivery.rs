//! Gets a request to its final response: through redirects, and past a server that asks to wait.

use std::borrow::Cow;
use std::sync::atomic::Ordering;
use std::time::Duration;

use httptask_data::Problem;

use crate::prepared::Redirects;
use crate::wire::request::DEFAULT_HEADERS;
use crate::{Client, Request, Response};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const MAX_REDIRECTS: usize = 10;
const MAX_WAITS: usize = 3;

impl Client {
    pub(crate) async fn deliver(
        &self,
        request: &Request,
        redirects: Redirects,
        timeout: Option<Duration>,
    ) -> Result<Response, Problem> {
        request.teach(&self.masker);
        let limit = timeout.unwrap_or_default().max(DEFAULT_TIMEOUT);
        let mut request = Cow::Borrowed(request);
        let (mut hops, mut waits) = (0, 0);
        loop {
            self.has_sent.store(true, Ordering::Relaxed);
            let response = self
                .clock
                .round_trip(limit, Box::pin(self.transport.send(&request, limit, &*self.clock)))
                .await?;
            response.teach(&self.masker);

            // A 429 took no effect. A 503 may have, so only a harmless request is repeated.
            let may_repeat = response.status == 429
                || (response.status == 503 && request.has_idempotent_method());
            if let Some(wait) = response.retry_after.filter(|wait| {
                may_repeat && waits < MAX_WAITS && *wait <= Problem::LONGEST_RETRY_AFTER
            }) {
                waits += 1;
                if let Some(tell) = &self.on_wait {
                    tell(&format!(
                        "{} answered {}; waiting {} s, as it asks",
                        request.url.authority(),
                        response.status_line(),
                        wait.as_secs()
                    ));
                }
                self.clock.sleep(wait).await;
            } else if redirects == Redirects::Follow
                && let Some(next) = self.redirected(&request, &response)?
            {
                hops += 1;
                if hops > MAX_REDIRECTS {
                    return Err(response
                        .problem("Too many redirects")
                        .with_detail(format!("gave up after {MAX_REDIRECTS}")));
                }
                request = Cow::Owned(next);
            } else {
                return Ok(Response { follows_a_redirect: hops > 0, ..response });
            }
        }
    }

    /// The request that a redirect asks for (RFC 9110, section 15.4).
    fn redirected(
        &self,
        request: &Request,
        response: &Response,
    ) -> Result<Option<Request>, Problem> {
        let Some(location) = response
            .header("location")
            .filter(|_| matches!(response.status, 301..=303 | 307 | 308))
        else {
            return Ok(None);
        };
        let refuse =
            |detail: String| response.problem("The redirect was not followed").with_detail(detail);
        let target =
            request.url.join(location).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let target = target.ok_or_else(|| refuse("its Location is not an HTTP URL".to_owned()))?;

        let mut next = request.clone();
        if (response.status == 303 && request.method != "HEAD")
            || (response.status < 303 && request.method == "POST")
        {
            (next.method, next.body) = ("GET".to_owned(), None);
            next.headers
                .0
                .retain(|(name, _)| !name.starts_with("content-") && name != "idempotency-key");
        }
        next.url = match self.transport.on_same_origin(&target, &request.url) {
            Some(url) => url,
            None if next.body.is_some() => {
                return Err(refuse(format!(
                    "it would send the body to another origin, {}",
                    target.origin().ascii_serialization()
                )));
            }
            None => {
                // Any header of the user's may be a credential.
                next.headers.0.retain(|(name, _)| {
                    DEFAULT_HEADERS.iter().any(|(harmless, _)| harmless == name)
                });
                target
            }
        };
        Ok(Some(next))
    }
}
