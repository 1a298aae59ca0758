//! The `zendesk-token` task for each grant.

use serde_json::json;

use super::Call;
use super::inputs::{Inputs, secret};

#[derive(Clone, Copy, Default, clap::ValueEnum, serde::Deserialize)]
#[value(rename_all = "snake_case")]
#[serde(rename_all = "snake_case")]
pub(crate) enum Grant {
    #[default]
    #[value(alias = "authorization-code", alias = "code")]
    AuthorizationCode,
    /// The authorization code, for a public client
    Pkce,
    #[value(alias = "refresh-token", alias = "refresh")]
    RefreshToken,
    #[value(alias = "client-credentials")]
    ClientCredentials,
}

pub(super) fn call(grant: Grant, inputs: &mut Inputs) -> Call {
    let (grant_type, given, secrets): (_, &[&str], &[&str]) = match grant {
        Grant::AuthorizationCode => {
            ("authorization_code", &["code", "redirect_uri"], &["client_secret"])
        }
        Grant::Pkce => ("authorization_code", &["code", "code_verifier", "redirect_uri"], &[]),
        Grant::RefreshToken => ("refresh_token", &[], &["client_secret", "refresh_token"]),
        Grant::ClientCredentials => ("client_credentials", &[], &["client_secret"]),
    };
    let mut with = json!({
        "subdomain": inputs.read("subdomain", Some("acme".into())),
        "grant_type": grant_type,
        "client_id": inputs.read("client_id", None),
    });
    for name in secrets {
        with[name] = secret(name);
    }
    for name in given {
        with[name] = inputs.read(name, None);
    }
    match grant {
        Grant::ClientCredentials => with["scope"] = "read".into(),
        // Without it, the new refresh token would be lost.
        Grant::RefreshToken => with["save_as"] = "zendesk".into(),
        // The scope is the one that the user allowed.
        Grant::AuthorizationCode | Grant::Pkce => {}
    }
    with["expires_in"] = 3600.into();
    Call { function: "zendesk-token", with, last: None, notes: Vec::new() }
}
