//! `--mock`: a run that needs no set-up, because whatever it lacks is supplied.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::time::Duration;

use httptask_interpreter::Workflow;
use httptask_plugin::{Client, GrantType, Prepared, Problem, Task, TokenCall};
use httptask_runtime::secrets::Secrets;
use httptask_runtime::workflow::Checks;
use serde_json::Value;
use zendesk_mock::Authorization;

use super::consumables;
use super::remarks::Remarks;
use super::sandbox::{Sandbox, refused};
use crate::pkce;
use crate::uri;

/// These parameters of a token task may be left out.
pub(crate) const CHECKS: Checks = Checks {
    supplied: &[
        "client_id",
        "client_secret",
        "redirect_uri",
        "scope",
        "code",
        "code_verifier",
        "refresh_token",
    ],
};
const SCOPE: &str = "read write";
const CLIENT: &str = "demo";
const CLIENT_SECRET: &str = "demo-secret";
const VERIFIER: &str = "a-verifier-that-httptask-supplied-for-the-mock";
const LIFETIME: Duration = Duration::from_secs(3600);

pub(crate) struct Supplier {
    pub(crate) sandbox: Sandbox,
    pub(crate) remarks: Remarks,
    /// The values given for missing secrets, before it was known what they are for.
    stand_ins: RefCell<BTreeSet<String>>,
    registered: RefCell<BTreeSet<String>>,
    /// What has been supplied since this was last taken.
    supplied: RefCell<Vec<String>>,
    /// The latest authorization code among that.
    pub(crate) issued_code: Cell<Option<String>>,
}

/// What a grant spends, and so only the mock can issue.
#[derive(Clone, Copy, PartialEq)]
enum Credential {
    Code,
    RefreshToken,
}

impl Credential {
    fn key(self) -> &'static str {
        match self {
            Self::Code => "code",
            Self::RefreshToken => "refresh_token",
        }
    }
}

impl Supplier {
    pub(crate) fn new(sandbox: Sandbox, remarks: Remarks) -> Self {
        Self {
            sandbox,
            remarks,
            stand_ins: RefCell::default(),
            registered: RefCell::default(),
            supplied: RefCell::default(),
            issued_code: Cell::default(),
        }
    }

    /// A sentence on what has been supplied since the last call.
    pub(crate) fn take_note(&self) -> Option<String> {
        let supplied = self.supplied.take();
        (!supplied.is_empty()).then(|| format!("--mock supplied {}", supplied.join("; ")))
    }

    fn note(&self, what: String) {
        self.supplied.borrow_mut().push(what);
    }

    pub(crate) fn supply_secrets(
        &self,
        workflow: &Workflow,
        secrets: &mut Secrets,
        client: &Client,
    ) -> Result<(), Problem> {
        for name in workflow.secrets() {
            if secrets.get(name).is_some() {
                continue;
            }
            // Only its name says what a secret is for. Most are tokens, so the default is a live one.
            let tokens = self
                .sandbox
                .mock
                .issue(&Authorization::new(CLIENT, SCOPE), None)
                .map_err(refused)?;
            let guesses = [
                ("subdomain", "acme"),
                ("client_id", CLIENT),
                ("secret", CLIENT_SECRET),
                ("verifier", VERIFIER),
                ("refresh", &tokens.refresh_token),
            ];
            let value = guesses
                .iter()
                .find(|(word, _)| name.to_lowercase().contains(word))
                .map_or(tokens.access_token.as_str(), |(_, value)| value);
            client.masker().learn(value);
            self.stand_ins.borrow_mut().insert(value.to_owned());
            secrets.insert(name, value.into());
            self.note(format!("the secret `{name}`"));
        }
        Ok(())
    }

    /// Prepares `task`, after supplying its grant, its client and its connection.
    pub(crate) async fn prepare(
        &self,
        client: &Client,
        mut task: Task,
    ) -> Result<Prepared, Problem> {
        if let Some(call) = TokenCall::of(&task.function, &task.arguments)
            && task.arguments.is_object()
        {
            self.supply_grant(client, &mut task, call.grant_type).await?;
        }
        self.supplied.borrow_mut().extend(consumables::supply(&self.sandbox.mock, &mut task));
        for policy in task.policies().cloned().collect::<Vec<_>>() {
            if let Some(id) = policy["oauth2"]["client"]["id"].as_str() {
                self.register(id, policy["oauth2"]["client"]["secret"].as_str(), None);
            }
            if let Some(secret) = policy["basic"]["use"]
                .as_str()
                .and_then(|name| task.secrets.get_mut(name))
                .filter(|secret| self.is_missing(secret))
            {
                *secret = format!("{CLIENT}:{CLIENT_SECRET}").into();
            }
        }

        let prepared = client.prepare(&task).await?;
        let host = url::Url::parse(prepared.request().uri())
            .ok()
            .and_then(|url| url.host_str().map(str::to_owned));
        if let (Some(name), Some(host)) =
            (prepared.connection(), host.filter(|host| uri::is_zendesk(host)))
            && client.connections().get(name).await?.is_none()
        {
            self.sandbox
                .connect(
                    client,
                    name,
                    (&host, &[]),
                    &Authorization::new("demo-expiring", SCOPE),
                    LIFETIME,
                )
                .await?;
            self.note(format!("the connection `{name}`"));
        }
        Ok(prepared)
    }

    async fn supply_grant(
        &self,
        client: &Client,
        task: &mut Task,
        grant: Option<GrantType>,
    ) -> Result<(), Problem> {
        let written = task.arguments.clone();
        let has = |key: &str| written.get(key).is_some();
        let (needs_secret, needs_verifier, credential) = match grant {
            Some(GrantType::AuthorizationCode) => (
                has("client_secret") || !has("code_verifier"),
                has("code_verifier"),
                Some(Credential::Code),
            ),
            Some(GrantType::RefreshToken) => {
                (has("client_secret"), false, Some(Credential::RefreshToken))
            }
            _ => (true, false, None),
        };
        let defaults = [
            ("client_id", true, if needs_secret { CLIENT } else { "demo-public" }),
            ("client_secret", needs_secret, CLIENT_SECRET),
            ("code_verifier", needs_verifier, VERIFIER),
            (
                "redirect_uri",
                credential == Some(Credential::Code),
                "http://localhost:8976/callback",
            ),
            ("scope", credential.is_none() && written["scopes"].is_null(), SCOPE),
        ];
        let mut supplied = Vec::new();
        for (key, _, value) in
            defaults.into_iter().filter(|(key, needed, _)| *needed && written[key].is_null())
        {
            task.arguments[key] = value.into();
            supplied.push(key);
        }
        let credential =
            credential.filter(|credential| self.is_missing(&written[credential.key()]));
        if let Some(credential) = credential {
            task.arguments[credential.key()] = "to be issued".into();
        }

        // The request has the values in the form that Zendesk gets them.
        let body = client.prepare(task).await?.request().to_json()["body"].take();
        let text = |key: &str| body[key].as_str();
        let mut authorization =
            Authorization::new(text("client_id").unwrap_or(CLIENT), text("scope").unwrap_or(SCOPE));
        authorization.redirect_uri = text("redirect_uri").map(str::to_owned);
        authorization.code_challenge = text("code_verifier").map(pkce::challenge);
        self.register(&authorization.client_id, text("client_secret"), text("redirect_uri"));
        if let Some(credential) = credential {
            let mock = &self.sandbox.mock;
            let issued = match credential {
                Credential::Code => {
                    let code = mock.authorize(&authorization);
                    self.issued_code.set(code.as_ref().ok().cloned());
                    code
                }
                Credential::RefreshToken => {
                    mock.issue(&authorization, None).map(|tokens| tokens.refresh_token)
                }
            };
            task.arguments[credential.key()] = issued.map_err(refused)?.into();
            supplied.push(credential.key());
        }
        if !supplied.is_empty() {
            self.note(format!("`{}`", supplied.join("`, `")));
        }
        Ok(())
    }

    /// The first mention of a client defines it, so that a later task which disagrees is refused.
    fn register(&self, id: &str, secret: Option<&str>, redirect_uri: Option<&str>) {
        let mock = &self.sandbox.mock;
        let secret = if self.registered.borrow_mut().insert(id.to_owned()) {
            secret.map(str::to_owned)
        } else {
            mock.client_secret(id)
        };
        mock.register_client(id, secret.as_deref(), redirect_uri);
    }

    fn is_missing(&self, value: &Value) -> bool {
        value.is_null() || value.as_str().is_some_and(|text| self.stand_ins.borrow().contains(text))
    }
}
