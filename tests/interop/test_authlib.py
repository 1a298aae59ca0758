import pytest
import requests
from authlib.common.security import generate_token
from authlib.integrations.requests_client import OAuth2Session, OAuthError

CALLBACK = "http://localhost:8976/callback"


def confidential(**options):
    return OAuth2Session("demo", "demo-secret", scope="read", redirect_uri=CALLBACK, **options)


def public():
    return OAuth2Session(
        "demo-public", scope="read", redirect_uri=CALLBACK, code_challenge_method="S256"
    )


def consent(mock, session, **options):
    """Plays the browser, and returns what `fetch_token` needs."""
    url, state = session.create_authorization_url(f"{mock.url}/oauth/authorizations/new", **options)
    location = requests.get(url, allow_redirects=False).headers["location"]
    return {"url": f"{mock.url}/oauth/tokens", "authorization_response": location, "state": state}


def role(mock, session):
    return session.get(f"{mock.url}/api/v2/users/me").json()["user"]["role"]


@pytest.mark.parametrize("method", ["client_secret_basic", "client_secret_post"])
def test_a_code_buys_a_token(mock, method):
    session = confidential(token_endpoint_auth_method=method)
    token = session.fetch_token(**consent(mock, session), expires_in=600)
    assert (token["scope"], token["expires_in"]) == ("read", 600)
    assert role(mock, session) == "admin"


def test_a_late_code_is_refused(mock):
    session = confidential()
    callback = consent(mock, session)
    mock.advance(121)
    with pytest.raises(OAuthError, match="invalid_grant"):
        session.fetch_token(**callback)


def test_a_public_client_needs_its_own_verifier(mock):
    session, verifier = public(), generate_token(48)
    callback = consent(mock, session, code_verifier=verifier)
    with pytest.raises(OAuthError, match="invalid_grant"):
        session.fetch_token(**callback, code_verifier=generate_token(48))
    session.fetch_token(**callback, code_verifier=verifier)
    session.refresh_token(callback["url"])
    assert role(mock, session) == "admin"


def test_client_credentials_give_no_refresh_token(mock):
    session = confidential()
    token = session.fetch_token(f"{mock.url}/oauth/tokens", grant_type="client_credentials")
    assert "refresh_token" not in token
    assert role(mock, session) == "admin"


def test_a_refresh_kills_the_old_pair(mock):
    session = confidential()
    old = dict(session.fetch_token(**consent(mock, session)))
    session.refresh_token(f"{mock.url}/oauth/tokens")
    assert role(mock, session) == "admin"

    stale = confidential(token=old)
    assert stale.get(f"{mock.url}/api/v2/users/me").status_code == 401
    with pytest.raises(OAuthError, match="invalid_grant"):
        stale.refresh_token(f"{mock.url}/oauth/tokens")


def test_the_password_grant_is_gone(mock):
    with pytest.raises(OAuthError, match="unsupported_grant_type"):
        confidential().fetch_token(f"{mock.url}/oauth/tokens", username="a", password="b")
