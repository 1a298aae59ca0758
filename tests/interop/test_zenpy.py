import pytest
from zenpy import Zenpy
from zenpy.lib.api_objects import Comment, Ticket
from zenpy.lib.exception import RatelimitBudgetExceeded


@pytest.fixture
def connect(mock, monkeypatch):
    monkeypatch.setenv("ZENPY_FORCE_SCHEME", "http")
    monkeypatch.setenv("ZENPY_FORCE_NETLOC", mock.url.removeprefix("http://"))
    return lambda **options: Zenpy(subdomain="acme", oauth_token="interop-token", **options)


def test_who_am_i(connect):
    assert connect().users.me().email == "admin@example.com"


def test_a_ticket_is_created_and_updated(connect):
    client = connect()
    ticket = client.tickets.create(Ticket(subject="Help", description="It broke.")).ticket
    ticket.status, ticket.comment = "solved", Comment(body="Fixed.")
    client.tickets.update(ticket)

    uncached = connect(disable_cache=True)
    assert uncached.tickets(id=ticket.id).status == "solved"
    assert [each.body for each in uncached.tickets.comments(ticket.id)] == ["It broke.", "Fixed."]


@pytest.mark.parametrize("by_cursor", [True, False])
def test_it_pages_through_250_tickets(mock, connect, by_cursor):
    ids = [ticket.id for ticket in connect().tickets(cursor_pagination=by_cursor)]
    assert len(ids) == len(set(ids)) == 250
    assert mock.statuses() == [200, 200, 200]


def test_it_meets_the_rate_limit_and_goes_on_after_it(mock, connect):
    # With this budget zenpy reads Retry-After and gives up, where it would otherwise sleep.
    client = connect(ratelimit_budget=1)
    for _ in range(20):
        client.users.me()
    with pytest.raises(RatelimitBudgetExceeded):
        client.users.me()
    mock.advance(60)
    assert client.users.me().role == "admin"
    assert mock.statuses()[-2:] == [429, 200]
