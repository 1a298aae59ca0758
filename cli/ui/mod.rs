//! `httptask ui`: who may talk to the page's server, and the page itself.

mod api;
mod excerpt;
mod outcome;
mod workflow;

use http_body_util::{BodyExt, Limited};
use hyper::body::Incoming;
use hyper::header::{self, HeaderValue};
use hyper::{Method, Request, StatusCode};
use sha2::{Digest, Sha256};

pub(crate) use self::api::Api;
use crate::loopback::{Reply, reply, text_reply};
use crate::pkce;

const MAX_BODY_BYTES: usize = 1 << 20;
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src \
    data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const SCRIPTS: [(&str, &str); 4] = [
    ("/page.js", include_str!("page.js")),
    ("/elements.js", include_str!("elements.js")),
    ("/outcome.js", include_str!("outcome.js")),
    ("/reference.js", include_str!("reference.js")),
];

pub(crate) struct Server {
    api: Api,
    port: u16,
    token: String,
}

impl Server {
    pub(crate) fn new(api: Api, port: u16) -> Self {
        Self { api, port, token: pkce::random_word() }
    }

    pub(crate) fn url(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    pub(crate) async fn answer(&self, request: Request<Incoming>) -> Reply {
        if let Err(refusal) = self.admit(&request) {
            return text_reply(StatusCode::FORBIDDEN, refusal);
        }
        let (head, body) = request.into_parts();
        let mut reply = match (head.method, head.uri.path()) {
            (Method::GET, "/") => reply(
                StatusCode::OK,
                "text/html; charset=utf-8",
                include_str!("page.html").replace("TOKEN", &self.token),
            ),
            (Method::GET, "/page.css") => {
                reply(StatusCode::OK, "text/css; charset=utf-8", include_str!("page.css"))
            }
            (Method::GET, path)
                if let Some((_, script)) = SCRIPTS.iter().find(|(name, _)| *name == path) =>
            {
                // Each import needs the token too.
                let script = script.replace(".js\";", &format!(".js?token={}\";", self.token));
                reply(StatusCode::OK, "text/javascript; charset=utf-8", script)
            }
            (Method::POST, "/api") => match Limited::new(body, MAX_BODY_BYTES)
                .collect()
                .await
                .map(|body| serde_json::from_slice(&body.to_bytes()))
            {
                Ok(Ok(question)) => reply(
                    StatusCode::OK,
                    "application/json",
                    self.api.answer(question).await.to_string(),
                ),
                Ok(Err(_)) => {
                    text_reply(StatusCode::BAD_REQUEST, "That is not one of the page's requests.")
                }
                Err(_) => text_reply(
                    StatusCode::PAYLOAD_TOO_LARGE,
                    "The task and its input may have 1 MiB together.",
                ),
            },
            _ => text_reply(StatusCode::NOT_FOUND, "There is nothing here."),
        };
        reply
            .headers_mut()
            .insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
        reply
    }

    /// `Host` keeps out a site whose name was rebound to this address, `Origin` any other site's
    /// scripts, and the token the other users and programs of this machine.
    fn admit(&self, request: &Request<Incoming>) -> Result<(), &'static str> {
        let value =
            |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let host = value(header::HOST).filter(|host| {
            ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{}", self.port))
        });
        let host = host.ok_or("This server answers to 127.0.0.1 and localhost only.")?;
        if value(header::ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host))
        {
            return Err("This server answers its own page only.");
        }
        let token = request
            .uri()
            .query()
            .and_then(|query| query.split('&').find_map(|pair| pair.strip_prefix("token=")));
        // Comparing digests takes a time that says nothing about the token.
        if Sha256::digest(token.unwrap_or_default()) != Sha256::digest(&self.token) {
            return Err("Open the whole address that `httptask ui` printed, with its token.");
        }
        Ok(())
    }
}
