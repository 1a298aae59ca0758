//! One request over the network: where it goes, TLS, proxies, and the size of the answer.

use std::error::Error;
use std::io::Read;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use httptask_data::{Problem, ProblemKind};
use reqwest::Method;
use url::{Host, Position, Url};

use super::failure::{Cause, Failure};
use super::request::{Headers, Request};
use super::response::Response;
use super::{compression, tls};
use crate::clock::Clock;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Servers close a kept connection after as little as a few seconds, and a request that meets the
/// close is lost without anyone knowing whether it took effect.
const IDLE_TIMEOUT: Duration = Duration::from_secs(2);
const MAX_RESPONSE_BYTES: usize = 64 << 20;

#[derive(Clone, Default)]
pub(crate) struct Transport {
    routes: Vec<Route>,
    pub(crate) only_mapped_hosts: bool,
    pool: Arc<Pool>,
}

#[derive(Clone)]
struct Route {
    /// A host, or `*.` and a domain; perhaps with a port.
    pattern: String,
    origin: Url,
}

/// Building a reqwest client costs more than a short run, so each kind is built when first needed.
#[derive(Default)]
struct Pool {
    tls: tls::Settings,
    proxied: OnceLock<Result<reqwest::Client, Problem>>,
    direct: OnceLock<Result<reqwest::Client, Problem>>,
}

impl Transport {
    pub(crate) fn map(&mut self, pattern: &str, origin: &str) -> Result<(), Problem> {
        let invalid = |detail: &str| {
            Problem::new(ProblemKind::Configuration, format!("Cannot map `{pattern}`"))
                .with_detail(detail)
        };
        let name = pattern.strip_prefix("*.").unwrap_or(pattern);
        if name.is_empty() || name.contains(['/', '*', '@', ' ']) {
            return Err(invalid("write a host, such as acme.zendesk.com or *.zendesk.com"));
        }
        let is_origin = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url[Position::BeforePath..] == *"/"
                && !url.authority().contains('@')
        };
        let origin = Url::parse(origin).ok().filter(is_origin).ok_or_else(|| {
            invalid("map it to an origin with no path, such as http://127.0.0.1:8080")
        })?;
        self.routes.push(Route { pattern: pattern.to_lowercase(), origin });
        Ok(())
    }

    pub(crate) fn trust(&mut self, pem: &[u8]) -> Result<(), Problem> {
        self.change_tls(|tls| tls.trust(pem))
    }

    pub(crate) fn identify(&mut self, chain: &[u8], key: &[u8]) -> Result<(), Problem> {
        self.change_tls(|tls| tls.identify(chain, key))
    }

    fn change_tls(
        &mut self,
        change: impl FnOnce(&mut tls::Settings) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let mut tls = self.pool.tls.clone();
        change(&mut tls)?;
        self.pool = Arc::new(Pool { tls, ..Pool::default() });
        Ok(())
    }

    /// An exact host wins over a wildcard, and a later route over an earlier one.
    fn route(&self, url: &Url) -> Option<&Route> {
        let names = [url.host_str()?, &url[Position::BeforeHost..Position::AfterPort]];
        let matching = self.routes.iter().filter(|route| match route.pattern.strip_prefix('*') {
            Some(domain) => names.iter().any(|name| name.ends_with(domain)),
            None => names.contains(&route.pattern.as_str()),
        });
        matching.max_by_key(|route| !route.pattern.starts_with('*'))
    }

    /// `request` as it goes out: to a mapped origin, it keeps its own `Host`.
    pub(crate) fn address(&self, request: &Request) -> Request {
        let mut addressed = request.clone();
        if let Some(destination) = self.mapped(&request.url) {
            addressed
                .headers
                .set_default("host", &request.url[Position::BeforeHost..Position::AfterPort]);
            addressed.url = destination;
        }
        addressed
    }

    fn mapped(&self, url: &Url) -> Option<Url> {
        self.route(url).map(|route| at_origin(url, &route.origin))
    }

    /// `url` if it is on the origin of `home`. A mapped server may name itself by its own address.
    pub(crate) fn on_same_origin(&self, url: &Url, home: &Url) -> Option<Url> {
        let is_mapped_home =
            self.route(home).is_some_and(|route| route.origin.origin() == url.origin());
        (url.origin() == home.origin() || is_mapped_home).then(|| at_origin(url, home))
    }

    pub(crate) async fn send(
        &self,
        request: &Request,
        limit: Duration,
        clock: &dyn Clock,
    ) -> Result<Response, Failure> {
        let route = self.route(&request.url);
        let host = request.url.host_str().unwrap_or_default();
        if self.only_mapped_hosts && route.is_none() {
            return Err(Problem::new(
                ProblemKind::Configuration,
                format!("The host {host} is out of reach under the mock"),
            )
            .with_hint(format!(
                "Give it a `stub` step in a test, or send it somewhere with --map {host}=URL."
            ))
            .into());
        }
        let Request { method, url, headers, body } = self.address(request);
        let client = self.pool.client(route.is_some() && is_loopback(&url))?;
        let method = Method::from_bytes(method.as_bytes())
            .map_err(|error| Problem::new(ProblemKind::Configuration, error.to_string()))?;
        let mut builder = client.request(method, url).timeout(limit);
        for (name, value) in headers.0 {
            // As bytes, because as text only ASCII would be taken.
            builder = builder.header(name, value.into_bytes());
        }
        if let Some(body) = body {
            builder = builder.body(body);
        }

        let server = || match route {
            Some(route) => format!("{host} (mapped to {})", route.origin.authority()),
            None => host.to_owned(),
        };
        let failed = |error| explain(error, &server(), limit, &self.pool.tls);
        let mut response = builder.send().await.map_err(failed)?;
        let status = response.status().as_u16();
        let headers = response.headers().iter().map(|(name, value)| {
            (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned())
        });
        let mut headers = Headers(headers.collect());

        // A broken error page must not hide its status.
        let is_error_page = status >= 400;
        let mut body = Vec::new();
        while body.len() <= MAX_RESPONSE_BYTES {
            match response.chunk().await {
                Ok(Some(chunk)) => body.extend_from_slice(&chunk),
                Err(error) if !is_error_page => return Err(failed(error)),
                Ok(None) | Err(_) => break,
            }
        }
        if body.len() <= MAX_RESPONSE_BYTES
            && let Err(error) = decompress(&mut headers, &mut body)
            && !is_error_page
        {
            return Err(cut_short(&server(), &format!("its compressed body is damaged: {error}")));
        }
        if body.len() > MAX_RESPONSE_BYTES {
            let detail = format!(
                "{host} answered {status} with more than {} MiB after decompression",
                MAX_RESPONSE_BYTES >> 20
            );
            return Err(Problem::new(ProblemKind::Communication, "The response is too large")
                .with_detail(detail)
                .into());
        }
        Ok(Response::new(status, headers, body, clock.now()))
    }
}

impl Pool {
    fn client(&self, skips_proxy: bool) -> Result<&reqwest::Client, Problem> {
        let slot = if skips_proxy { &self.direct } else { &self.proxied };
        let client = slot.get_or_init(|| {
            self.build(skips_proxy).map_err(|error| {
                Problem::new(ProblemKind::Configuration, "Could not set up TLS")
                    .with_detail(causes(&*error))
            })
        });
        client.as_ref().map_err(Problem::clone)
    }

    fn build(&self, skips_proxy: bool) -> Result<reqwest::Client, Box<dyn Error>> {
        let builder = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .retry(reqwest::retry::never())
            .connect_timeout(CONNECT_TIMEOUT)
            .pool_idle_timeout(IDLE_TIMEOUT)
            .tls_backend_preconfigured(self.tls.config()?);
        // Another crate may have turned these on, and reqwest's gzip stops after the first member.
        let builder = builder.no_gzip().no_brotli().no_deflate().no_zstd();
        Ok(if skips_proxy { builder.no_proxy() } else { builder }.build()?)
    }
}

/// Undoes the codings that it can, up to one byte past the limit, and drops their headers.
fn decompress(headers: &mut Headers, body: &mut Vec<u8>) -> std::io::Result<()> {
    let codings = compression::codings(headers).unwrap_or_default();
    if codings.is_empty() {
        return Ok(());
    }
    let mut plain = Vec::new();
    compression::decoder(&codings, &body[..])?
        .take(MAX_RESPONSE_BYTES as u64 + 1)
        .read_to_end(&mut plain)?;
    *body = plain;
    headers.remove("content-encoding");
    headers.remove("content-length");
    Ok(())
}

fn at_origin(url: &Url, origin: &Url) -> Url {
    let mut moved = origin.clone();
    moved.set_path(url.path());
    moved.set_query(url.query());
    moved
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}

fn explain(error: reqwest::Error, host: &str, limit: Duration, tls: &tls::Settings) -> Failure {
    // The URL may hold a secret.
    let error = error.without_url();
    let said = error.source().map_or_else(|| error.to_string(), causes);
    if error.is_builder() {
        return Problem::new(ProblemKind::Configuration, "The request cannot be sent")
            .with_detail(said)
            .into();
    }

    let tls_error = tls::cause(&error);
    if error.is_connect() || tls_error.is_some_and(tls::is_refusal) {
        let mut problem = Problem::new(ProblemKind::Communication, "Could not connect")
            .with_detail(format!("{host}: {said}"));
        problem.hints.extend(tls_error.and_then(|error| tls.hint(error)).map(str::to_owned));
        return Failure { problem, cause: Cause::NotConnected };
    }

    if !error.is_timeout() {
        return cut_short(host, &said);
    }
    let problem = Problem::new(ProblemKind::Timeout, "The request timed out")
        .with_detail(format!("{host} did not answer within {limit:?}"))
        .with_hint("A `timeout` on the task allows it longer.");
    Failure { problem, cause: Cause::Unanswered }
}

fn cut_short(host: &str, cause: &str) -> Failure {
    let problem = Problem::new(ProblemKind::Communication, "No complete response arrived")
        .with_detail(format!("{host}: {cause}"));
    Failure { problem, cause: Cause::Unanswered }
}

/// An error and all that led to it.
pub(crate) fn causes(error: &(dyn Error + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |error| (*error).source());
    chain.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
