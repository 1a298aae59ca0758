//! `/oauth/authorizations/new` (RFC 6749 §4.1.1).

use http::Method;
use jiff::Timestamp;
use url::Url;

use super::failure::Failure;
use super::parameters::Parameters;
use super::{Authority, Authorization, Consent, pages};
use crate::records::Records;
use crate::reply::Reply;
use crate::request::Request;
use crate::resources::Kind;

/// The mock's own parameter, which stands in for signing in.
const USER: &str = "mock_user";
/// What the consent page's form sends back.
const CARRIED: [&str; 7] = [
    "response_type",
    "client_id",
    "redirect_uri",
    "state",
    "code_challenge",
    "code_challenge_method",
    USER,
];

pub(crate) fn handle(
    oauth: &mut Authority,
    records: &Records,
    request: &Request<'_>,
    now: Timestamp,
) -> Reply {
    let trusted = Parameters::read(request)
        .and_then(|parameters| Ok((Callback::registered(oauth, &parameters)?, parameters)));
    match trusted {
        Ok((callback, parameters)) => answer(oauth, records, request, &parameters, &callback, now)
            .map(|reply| Reply { remarks: parameters.unused(), ..reply })
            .unwrap_or_else(|failure| callback.refuse(failure)),
        // RFC 6749 §4.1.2.1: never redirect to an address that the client has not registered.
        Err(failure) => pages::invalid_request(failure),
    }
}

fn answer(
    oauth: &mut Authority,
    records: &Records,
    request: &Request<'_>,
    parameters: &Parameters,
    callback: &Callback,
    now: Timestamp,
) -> Result<Reply, Failure> {
    let asked = read_authorization(parameters)?;
    let approval = oauth.review(&asked, records)?;
    let pressed = parameters.text("decision")?.filter(|_| request.method == Method::POST);
    match (oauth.consent, pressed.as_deref()) {
        (Consent::Allow, _) | (Consent::Page, Some("allow")) => {
            Ok(callback.redirect(&[("code", &oauth.issue_code(approval, now))]))
        }
        (Consent::Deny, _) | (Consent::Page, Some(_)) => {
            Err(Failure::AccessDenied("the user denied the request".to_owned()))
        }
        (Consent::Page, None) => {
            let mut fields = vec![("scope", asked.scope)];
            for name in CARRIED {
                fields.extend(parameters.text(name)?.map(|value| (name, value)));
            }
            let user = records[Kind::User]
                .get(approval.grant.user_id)
                .map_or("", |user| user.text("name"));
            Ok(pages::consent(&asked.client_id, user, &approval.grant.scope, &fields))
        }
    }
}

fn read_authorization(parameters: &Parameters) -> Result<Authorization, Failure> {
    if parameters.required("response_type")? != "code" {
        let reason = "`response_type` must be `code`; Zendesk removed the implicit grant";
        return Err(Failure::UnsupportedResponseType(reason.to_owned()));
    }
    let code_challenge = parameters.text("code_challenge")?;
    if code_challenge.is_some() && parameters.required("code_challenge_method")? != "S256" {
        return Err(Failure::InvalidRequest("`code_challenge_method` must be S256".to_owned()));
    }
    Ok(Authorization {
        client_id: parameters.required("client_id")?,
        scope: parameters.scope().ok_or_else(|| Failure::missing("scope"))?.as_str().to_owned(),
        redirect_uri: parameters.text("redirect_uri")?,
        code_challenge,
        user: parameters.text(USER)?,
    })
}

/// The way back to the client.
struct Callback {
    url: Url,
    state: Option<String>,
}

impl Callback {
    fn registered(oauth: &Authority, parameters: &Parameters) -> Result<Self, Failure> {
        let uri = parameters.text("redirect_uri")?;
        oauth.recipient(&parameters.required("client_id")?, uri.as_deref())?;
        let url = Url::parse(&uri.ok_or_else(|| Failure::missing("redirect_uri"))?)
            .map_err(|_| Failure::InvalidRequest("`redirect_uri` is not a URL".to_owned()))?;
        Ok(Self { url, state: parameters.text("state")? })
    }

    fn redirect(&self, answer: &[(&str, &str)]) -> Reply {
        let mut url = self.url.clone();
        let state = self.state.as_ref().map(|state| ("state", state));
        url.query_pairs_mut().extend_pairs(answer).extend_pairs(state);
        Reply::empty(302).header("location", url)
    }

    fn refuse(&self, failure: Failure) -> Reply {
        let (error, description) = failure.wording();
        self.redirect(&[("error", error), ("error_description", description)])
            .because(failure.into_reason())
    }
}
