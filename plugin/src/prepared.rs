//! A task that is ready to send, and what its response means.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_data::{Finding, Problem};
use serde_json::{Value, json};

use crate::connection::Record;
use crate::functions::paginate::Paging;
use crate::oauth2::Policy;
use crate::zendesk::hints;
use crate::{Request, Response};

/// A task whose arguments have been checked and turned into a request.
#[derive(Clone)]
pub struct Prepared {
    pub(crate) request: Request,
    pub(crate) bearer: Option<Bearer>,
    pub(crate) purpose: Purpose,
    pub(crate) redirects: Redirects,
    pub(crate) timeout: Option<Duration>,
    pub(crate) warnings: Vec<Finding>,
}

/// A token that is fetched when the request is sent.
#[derive(Clone)]
pub(crate) enum Bearer {
    /// A stored connection, or else the credentials in a secret of that name.
    Connection {
        name: String,
        otherwise: Option<Box<Bearer>>,
    },
    Inline(Box<Policy>),
    Fixed(secrecy::SecretString),
}

#[derive(Clone)]
pub(crate) enum Purpose {
    Content,
    Raw,
    Response,
    Pages(Paging),
    /// A Zendesk token, and the connection to save it as.
    Token(Option<(String, Box<Record>)>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Redirects {
    Follow,
    /// A 3xx is the result.
    Accept,
    /// A 3xx is an error.
    Refuse,
}

/// A request that was sent, and the server's answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exchange {
    /// With any token that was fetched for it.
    pub request: Request,
    /// The last one, after redirects and waits.
    pub response: Response,
}

impl Prepared {
    pub(crate) fn new(request: Request, purpose: Purpose, redirects: Redirects) -> Self {
        Self { request, bearer: None, purpose, redirects, timeout: None, warnings: Vec::new() }
    }

    /// What will be sent. The token of an `oauth2` policy is added then.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// What was mended in the arguments, or looks doubtful.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// The stored connection whose token it will carry.
    pub fn connection(&self) -> Option<&str> {
        match &self.bearer {
            Some(Bearer::Connection { name, .. }) => Some(name),
            _ => None,
        }
    }

    /// Whether a token will be added to [`request`](Self::request).
    pub fn awaits_a_token(&self) -> bool {
        self.bearer.is_some()
    }

    /// Whether it spends a Zendesk refresh token and stores the new one nowhere.
    pub fn is_unsaved_refresh(&self) -> bool {
        let request = &self.request;
        let says_refresh =
            |form: &str| form.split('&').any(|pair| pair == "grant_type=refresh_token");
        request.url.path().trim_end_matches(".json").ends_with("/oauth/tokens")
            && !matches!(self.purpose, Purpose::Token(Some(_)))
            && (request.url.query().is_some_and(says_refresh) || {
                let content = request.content();
                content["grant_type"] == "refresh_token"
                    || content.as_str().is_some_and(says_refresh)
            })
    }

    /// Whether sending it again after a lost reply is harmless.
    pub fn is_repeatable(&self) -> bool {
        self.request.has_idempotent_method()
            || self.request.headers.get("idempotency-key").is_some()
    }

    /// Says whether `response` is a success for this task.
    ///
    /// # Errors
    ///
    /// The problem that the task fails with, including hints at its cause.
    pub fn judge(&self, response: &Response) -> Result<(), Problem> {
        let is_accepted_redirect =
            self.redirects == Redirects::Accept && (300..400).contains(&response.status);
        if !response.is_success() && !is_accepted_redirect {
            let url = &self.request.url;
            let mut problem = response.problem(response.status_line());
            let said = hints::complaint(&response.content)
                .map(|complaint| format!(": {complaint}"))
                .unwrap_or_default();
            problem.detail = Some(format!(
                "{} {}{} was refused{said}",
                self.request.method,
                url.origin().ascii_serialization(),
                url.path()
            ));
            problem.hints = hints::for_refusal(self, response);
            return Err(problem);
        }
        match (&self.purpose, &response.malformed) {
            (Purpose::Token(_), _)
                if response.content["access_token"].as_str().is_none_or(str::is_empty) =>
            {
                Err(response.problem("The response holds no access token").with_hint(
                    "Check the subdomain, and whether a proxy answered in Zendesk's place.",
                ))
            }
            (Purpose::Content | Purpose::Pages(_), Some(cause)) => Err(response
                .problem("The response is labelled JSON, but is not")
                .with_detail(cause)
                .with_hint("`output: response` gives it as text, and `output: raw` as base64.")),
            _ => Ok(()),
        }
    }

    pub(crate) fn output(&self, response: Response) -> Value {
        match self.purpose {
            Purpose::Raw => BASE64_STANDARD.encode(response.body).into(),
            Purpose::Response => {
                let mut headers = self.request.headers.clone();
                headers.remove("authorization");
                let mut output = response.to_json();
                output["request"] = json!({ "method": self.request.method, "uri": self.request.uri(), "headers": headers.to_json() });
                output
            }
            _ => response.content,
        }
    }
}

impl std::fmt::Debug for Prepared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Prepared").field("request", &self.request).finish_non_exhaustive()
    }
}
