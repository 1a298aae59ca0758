//! `connection login`: the authorization code flow for native apps (RFC 8252).

use std::io::IsTerminal;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use httptask_plugin::{Client, Problem, ProblemKind, Task};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use hyper::StatusCode;
use serde_json::json;
use tokio::net::TcpListener;
use tokio::sync::mpsc::{self, UnboundedSender};
use url::{Url, form_urlencoded};

use super::Account;
use crate::loopback::{self, text_reply};
use crate::pkce;

#[derive(clap::Args)]
pub(super) struct Login {
    #[command(flatten)]
    account: Account,
    /// The scope to ask for, such as `read` or `tickets:read users:read`
    #[arg(long, required = true, num_args = 1..)]
    scope: Vec<String>,
    /// One of the client's registered redirect URIs
    #[arg(long, value_name = "URL", default_value = "http://localhost:8976/callback")]
    redirect_uri: String,
    /// Only print the URL
    #[arg(long)]
    no_browser: bool,
    /// How long to wait for the browser
    #[arg(long, value_name = "SECONDS", default_value_t = 300)]
    timeout: u32,
}

impl Login {
    pub(super) async fn run(self, client: &Client, console: &Console) -> Result<(), Error> {
        let Account { name, subdomain, brands, client_id, allow_unknown_scopes, secrets } =
            &self.account;
        let (verifier, state) = (pkce::random_word(), pkce::random_word());
        let redirect = Url::parse(&self.redirect_uri).map_err(|cause| {
            Error::usage(
                format!("--redirect-uri is not a URL: {cause}"),
                "Copy it from the OAuth client.",
            )
        })?;
        let arguments = json!({
            "subdomain": subdomain,
            "grant_type": "authorization_code",
            "code": "not issued yet",
            "code_verifier": verifier,
            "client_id": client_id,
            "client_secret": secrets.read(console)?.text("client_secret"),
            "redirect_uri": self.redirect_uri,
            "scope": self.scope.join(" "),
            "allow_unknown_scopes": allow_unknown_scopes,
            "save_as": name,
            "brands": brands,
        });
        // Every mistake is found before the user is sent to the browser.
        let mut exchange = Task::new("zendesk-token", arguments);
        let prepared = client.prepare(&exchange).await?;
        for warning in prepared.warnings() {
            console.warn(&warning.to_string());
        }
        client.probe(&prepared).await?;

        let request = prepared.request().to_json();
        let mut url = Url::parse(client.address(prepared.request()).uri())
            .expect("a prepared request has a URL");
        url.set_path("/oauth/authorizations/new");
        url.query_pairs_mut()
            .append_pair("response_type", "code")
            .extend_pairs(
                ["client_id", "redirect_uri", "scope"]
                    .map(|key| (key, request["body"][key].as_str().unwrap_or_default())),
            )
            .extend_pairs([
                ("state", state.as_str()),
                ("code_challenge", &pkce::challenge(&verifier)),
                ("code_challenge_method", "S256"),
            ]);

        exchange.arguments["code"] =
            code_in(&self.await_redirect(&url, &redirect, &state, console).await?)?.into();
        client.call(&exchange).await?;
        console.err(&format!(
            "Stored `{name}`. Tasks use it with `authentication: {{ oauth2: {{ use: {name} }} }}`."
        ));
        Ok(())
    }

    /// The query of the redirect that belongs to this login, from the browser or from the terminal.
    async fn await_redirect(
        &self,
        url: &Url,
        redirect: &Url,
        state: &str,
        console: &Console,
    ) -> Result<String, Error> {
        let (sender, mut queries) = mpsc::unbounded_channel();
        if !listen(redirect, state, &sender).await {
            console
                .note(&format!("cannot listen at {redirect}, so the address must be pasted here"));
        }
        console.err(
            "Open this URL and choose Allow. If the browser is on another machine, paste the \
             address it ends on here.",
        );
        console.out_verbatim(url.as_str());
        if !self.no_browser && std::io::stderr().is_terminal() {
            let url = url.to_string();
            // It may block for as long as a text browser runs. Without a browser, the URL is there to copy.
            std::thread::spawn(move || webbrowser::open(&url));
        }
        std::thread::spawn(move || {
            let mut pasted = std::io::stdin()
                .lines()
                .map_while(Result::ok)
                .filter(|line| !line.trim().is_empty());
            pasted.try_for_each(|line| {
                sender.send(
                    line.trim()
                        .split('#')
                        .next()
                        .and_then(|url| url.split_once('?'))
                        .map_or("", |(_, query)| query)
                        .to_owned(),
                )
            })
        });

        match tokio::time::timeout(Duration::from_secs(self.timeout.into()), queries.recv()).await {
            Ok(Some(query)) if member(&query, "state").as_deref() == Some(state) => Ok(query),
            Ok(Some(_)) => Err(denied(
                "The pasted address does not belong to this login",
                "its `state` is missing or another",
                "Log in again, and paste the whole address that the browser ends on.",
            )),
            Ok(None) => Err(denied(
                "No address was pasted",
                "the input has ended",
                "Free the port of --redirect-uri, or run this in a terminal.",
            )),
            Err(_) => Err(denied(
                "The login timed out",
                &format!("no redirect came within {} seconds", self.timeout),
                "If Zendesk showed \"Invalid Authorization Request\", check --client-id, \
                 and that the client has this --redirect-uri.",
            )),
        }
    }
}

/// Serves the redirect URI if it is on this machine, and says whether it does.
async fn listen(redirect: &Url, state: &str, sender: &UnboundedSender<String>) -> bool {
    let addresses: &[IpAddr] = match (redirect.scheme(), redirect.host_str()) {
        ("http", Some("localhost")) => {
            &[IpAddr::V4(Ipv4Addr::LOCALHOST), IpAddr::V6(Ipv6Addr::LOCALHOST)]
        }
        ("http", Some("127.0.0.1")) => &[IpAddr::V4(Ipv4Addr::LOCALHOST)],
        ("http", Some("[::1]")) => &[IpAddr::V6(Ipv6Addr::LOCALHOST)],
        _ => &[],
    };
    for (index, address) in addresses.iter().enumerate() {
        let Ok(listener) = TcpListener::bind((*address, redirect.port().unwrap_or(80))).await
        else {
            return index > 0;
        };
        let (path, state, sender) = (redirect.path().to_owned(), state.to_owned(), sender.clone());
        tokio::task::spawn_local(loopback::serve(listener, async move |request| {
            let query = request.uri().query().unwrap_or_default();
            // Any page can send the browser here, so a stranger must not be able to end the login.
            if request.uri().path() != path || member(query, "state").as_ref() != Some(&state) {
                return text_reply(
                    StatusCode::BAD_REQUEST,
                    "This is not the answer that httptask is waiting for.",
                );
            }
            let _ = sender.send(query.to_owned());
            text_reply(
                StatusCode::OK,
                "httptask has Zendesk's answer. You can close this tab, and go back to \
                 the terminal.",
            )
        }));
    }
    !addresses.is_empty()
}

fn code_in(query: &str) -> Result<String, Error> {
    member(query, "code").ok_or_else(|| {
        let said: Vec<_> =
            ["error", "error_description"].iter().filter_map(|key| member(query, key)).collect();
        denied(
            "Authorization was denied",
            &said.join(": "),
            "Nothing was stored. Log in again and choose Allow, as a user who may grant this \
             scope.",
        )
    })
}

fn member(query: &str, key: &str) -> Option<String> {
    form_urlencoded::parse(query.as_bytes())
        .find(|(name, _)| name == key)
        .map(|(_, value)| value.into_owned())
}

fn denied(title: &str, detail: &str, hint: &str) -> Error {
    Problem::new(ProblemKind::Authentication, title).with_detail(detail).with_hint(hint).into()
}
