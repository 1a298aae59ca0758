//! The two pages that a browser sees.

use html_escape::encode_quoted_attribute as escape;

use super::Scope;
use super::failure::Failure;
use crate::reply::Reply;

const STYLE: &str = include_str!("pages.css");
/// Scripts never run here, whatever the text.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";

pub(super) fn consent(client: &str, user: &str, scope: &Scope, fields: &[(&str, String)]) -> Reply {
    let (client, user) = (escape(client), escape(user));
    let scopes: String =
        scope.names().map(|name| format!("<li><code>{}</code></li>", escape(name))).collect();
    let warning = scope.flaw().map_or_else(String::new, |flaw| {
        format!(r#"<p class="warning">The token will be useless: {}.</p>"#, escape(&flaw))
    });
    let hidden: String = fields
        .iter()
        .map(|(name, value)| {
            format!(r#"<input type="hidden" name="{name}" value="{}">"#, escape(value))
        })
        .collect();
    let content = format!(
        r#"<p><strong>{client}</strong> asks to act as <strong>{user}</strong>, with these scopes:</p>
<ul>{scopes}</ul>{warning}
<form method="post" action="/oauth/authorizations/new">{hidden}
<button type="submit" name="decision" value="deny">Deny</button>
<button type="submit" name="decision" value="allow">Allow</button>
</form>"#
    );
    page(200, "Authorize this application?", &content)
}

pub(super) fn invalid_request(failure: Failure) -> Reply {
    let message = match &failure {
        Failure::InvalidClient(_) => "No such client",
        other => other.wording().1,
    };
    page(400, "Invalid Authorization Request", &format!("<p>{}</p>", escape(message)))
        .because(failure.into_reason())
}

fn page(status: u16, title: &str, content: &str) -> Reply {
    let html = format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{STYLE}</style>
<main>
<p class="brand">zendesk-mock</p>
<h1>{title}</h1>
{content}
</main>
</html>
"#
    );
    Reply::html(status, html).header("content-security-policy", POLICY)
}
