//! `connection`: stored grants.

mod login;

use std::time::SystemTime;

use clap::Subcommand;
use httptask_plugin::{Added, Client, Grant, Problem};
use httptask_runtime::console::{Console, STRONG, printable};
use httptask_runtime::error::Error;
use httptask_runtime::interrupt;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::secrets::SecretOptions;
use serde_json::{Value, json};

use self::login::Login;

#[derive(clap::Args)]
pub(crate) struct Connection {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    network: NetworkOptions,
}

#[derive(Subcommand)]
enum Action {
    /// Authorize in a browser, and store the grant. A confidential client needs the secret `client_secret`
    #[command(
        override_usage = "httptask connection login <NAME> --subdomain <SUBDOMAIN> --client-id <ID> \
            --scope <SCOPE>... [OPTIONS]"
    )]
    Login(Login),
    /// Store the grant in the secret `refresh_token`, or else client credentials. Both use the secret `client_secret`
    #[command(
        override_usage = "httptask connection add <NAME> --subdomain <SUBDOMAIN> --client-id <ID> [OPTIONS]"
    )]
    Add {
        #[command(flatten)]
        account: Account,
        /// The scope, such as `read` or `tickets:read users:read`. Client credentials need one
        #[arg(long, num_args = 1..)]
        scope: Vec<String>,
        /// Replace a connection of this name
        #[arg(long)]
        force: bool,
    },
    /// List the connections, without their secrets
    List {
        /// Print them as JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a live access token, for curl and scripts
    Token {
        /// The connection
        name: String,
    },
    /// Get a new access token now
    Refresh {
        /// The connection
        name: String,
    },
    /// Revoke the grant at Zendesk, and remove the connection
    Revoke {
        /// The connection
        name: String,
        /// Only remove it from the store, and send nothing
        #[arg(long)]
        forget: bool,
    },
}

/// Whose grant it is.
#[derive(clap::Args)]
struct Account {
    /// The connection's name, for `oauth2: { use: NAME }`
    name: String,
    /// `acme`, for acme.zendesk.com
    #[arg(long)]
    subdomain: String,
    /// Another subdomain of the same account that the token may go to. It can be repeated
    #[arg(long = "brand", value_name = "SUBDOMAIN")]
    brands: Vec<String>,
    /// The OAuth client's identifier
    #[arg(long, value_name = "ID")]
    client_id: String,
    /// Take a scope that looks like a mistake
    #[arg(long)]
    allow_unknown_scopes: bool,
    #[command(flatten)]
    secrets: SecretOptions,
}

impl Connection {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let client = self.network.client(console)?;
        interrupt::guarded(&client, console, self.action.run(&client, console)).await.map_err(
            |error| match error {
                Error::Problem { problem, source, .. } => {
                    Error::Problem { problem, source, has_sent: client.has_sent() }
                }
                other => other,
            },
        )
    }
}

impl Action {
    async fn run(self, client: &Client, console: &Console) -> Result<(), Error> {
        let connections = client.connections();
        match self {
            Self::Login(login) => login.run(client, console).await?,
            Self::Add { account, scope, force } => {
                add(client, console, account, &scope, force).await?
            }
            Self::List { json } => list(client, console, json).await?,
            // Printing it is what was asked for.
            Self::Token { name } => console.out_verbatim(&connections.access_token(&name).await?),
            Self::Refresh { name } => {
                connections.refresh(&name).await?;
                console.err(&format!("Refreshed `{name}`."));
            }
            Self::Revoke { name, forget: false } => match connections.revoke(&name).await? {
                true => console.err(&format!("Revoked and removed `{name}`.")),
                false => console.warn(&format!(
                    "removed `{name}`, but had no live token to revoke it with; if the \
                     client still has tokens in Admin Center, revoke them there"
                )),
            },
            Self::Revoke { name, forget: true } => {
                connections.forget(&name).await?;
                console.err(&format!("Removed `{name}`. Its grant was not revoked."));
            }
        }
        Ok(())
    }
}

async fn add(
    client: &Client,
    console: &Console,
    account: Account,
    scope: &[String],
    force: bool,
) -> Result<(), Error> {
    let secrets = account.secrets.read(console)?;
    let name = &account.name;
    let mut grant = Grant::default();
    grant.subdomain = account.subdomain;
    grant.brands = account.brands;
    grant.client_id = account.client_id;
    grant.client_secret = secrets.text("client_secret");
    grant.refresh_token = secrets.text("refresh_token");
    grant.scope = (!scope.is_empty()).then(|| scope.join(" "));
    grant.allow_unknown_scopes = account.allow_unknown_scopes;
    match client.connections().add(name, &grant, force).await? {
        Added::Stored(warnings) => {
            for warning in &warnings {
                console.warn(&warning.to_string());
            }
            let kind = if grant.refresh_token.is_some() {
                "a refresh token"
            } else {
                "client credentials"
            };
            console.err(&format!(
                "Stored `{name}` with {kind}. It gets a token when it is first used."
            ));
        }
        Added::KeptWithBrands => console.err(&format!(
            "Kept the grant of `{name}`, and let its token go to {}.",
            grant.brands.join(", ")
        )),
        // A job may run this every time, so it is no failure.
        _ => console.note(&format!(
            "the connection `{name}` exists already and was kept; --force replaces it"
        )),
    }
    Ok(())
}

async fn list(client: &Client, console: &Console, as_json: bool) -> Result<(), Error> {
    const COLUMNS: [&str; 6] = ["name", "subdomain", "client_id", "grant", "status", "scope"];
    let time = |time: Option<SystemTime>| {
        time.and_then(|time| jiff::Timestamp::try_from(time).ok()).map(|time| format!("{time:.0}"))
    };
    let mut rows = Vec::new();
    let mut unreadable: Vec<Problem> = Vec::new();
    for name in client.connections().names().await? {
        match client.connections().get(&name).await {
            Err(problem) => unreadable.push(problem),
            Ok(None) => {}
            Ok(Some(connection)) => {
                let grant = if connection.uses_client_credentials {
                    "client_credentials"
                } else {
                    "refresh_token"
                };
                let status = match (connection.needs_authorization, connection.is_renewing) {
                    (true, _) => "needs authorization",
                    (false, true) => "renewing",
                    (false, false) => "ready",
                };
                rows.push(json!({
                    "name": name,
                    "subdomain": connection.subdomain,
                    "brands": connection.brands,
                    "client_id": connection.client_id,
                    "grant": grant,
                    "status": status,
                    "scope": connection.scope,
                    "expires_at": time(connection.expires_at),
                    "refresh_token_expires_at": time(connection.refresh_token_expires_at),
                }));
            }
        }
    }

    if as_json {
        console.out_json(&Value::from(rows));
    } else if !rows.is_empty() {
        let cells = rows
            .iter()
            .map(|row| COLUMNS.map(|column| printable(row[column].as_str().unwrap_or("-"))));
        let table: Vec<_> = [COLUMNS.map(str::to_uppercase)].into_iter().chain(cells).collect();
        let width =
            |column: usize| table.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        for (index, row) in table.iter().enumerate() {
            let line: String = row
                .iter()
                .enumerate()
                .map(|(column, cell)| format!("{cell:0$}  ", width(column)))
                .collect();
            console.out(&if index == 0 {
                format!("{STRONG}{}{STRONG:#}", line.trim_end())
            } else {
                line.trim_end().to_owned()
            });
        }
    } else if unreadable.is_empty() {
        console.note("there are no connections; `httptask connection login` makes one");
    }
    let last = unreadable.pop();
    for problem in unreadable {
        console.report(&problem.into());
    }
    last.map_or(Ok(()), |problem| Err(problem.into()))
}
