//! Where a request goes, and by which client: mapped hosts, proxies and TLS.

use std::error::Error;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use httptask_data::{Problem, ProblemKind};
use reqwest::Method;
use url::{Host, Position, Url};

use super::failure::{Failure, causes};
use super::request::Request;
use super::response::Response;
use super::tls;
use super::transfer::Watcher;
use super::trip::Trip;
use crate::clock::Clock;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Servers close a kept connection after as little as a few seconds, and a request that meets the
/// close is lost without anyone knowing whether it took effect.
const IDLE_TIMEOUT: Duration = Duration::from_secs(2);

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
            return Err(invalid("write a host, such as api.example.com or *.example.com"));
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
        watcher: Option<&Watcher>,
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
        let Request { method, url, headers, body, sink, list } = self.address(request);
        let client = self.pool.client(route.is_some() && is_loopback(&url))?;
        let method = Method::from_bytes(method.as_bytes())
            .map_err(|error| Problem::new(ProblemKind::Configuration, error.to_string()))?;
        let mut builder = client.request(method, url);
        for (name, value) in headers.0 {
            // As bytes, because as text only ASCII would be taken.
            builder = builder.header(name, value.into_bytes());
        }

        let server = match route {
            Some(route) => format!("{host} (mapped to {})", route.origin.authority()),
            None => host.to_owned(),
        };
        let trip = Trip { server, limit, tls: &self.pool.tls, watcher };
        let (status, headers, body) = trip.make(builder, body, sink).await?;
        Ok(Response::new(status, headers, body, list.as_deref(), clock.now()))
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
