import io
from datetime import datetime

import pytest
import requests
from zenpy import Zenpy
from zenpy.lib.api_objects import Comment, Ticket, User


@pytest.fixture
def client():
    return Zenpy(subdomain="acme", oauth_token="interop-token", disable_cache=True)


def test_it_finds_stale_tickets_and_closes_them_in_bulk(client):
    stale = client.search(type="ticket", status="pending", updated_before=datetime(2026, 9, 1))
    job = client.tickets.update([Ticket(id=ticket.id, status="closed") for ticket in stale])
    statuses = [client.job_status(id=job.id).status for _ in range(3)]
    assert statuses == ["queued", "working", "completed"]
    assert [ticket.status for ticket in client.tickets(ids=[1, 2])] == ["closed", "closed"]


def test_it_pages_through_a_search_and_its_export(client):
    for hits in [client.search(type="ticket"), client.search_export(type="ticket")]:
        assert len({ticket.id for ticket in hits}) == 125


def test_it_exports_and_resumes_from_its_cursor(client, control):
    export = client.tickets.incremental(start_time=0, per_page=50)
    assert len(list(export)) == 125
    client.tickets.update(Ticket(id=1, priority="high"))
    control("clock", advance=60)
    assert [ticket.id for ticket in client.tickets.incremental(cursor=export.after_cursor)] == [1]


def test_it_upserts(client):
    made = client.users.create_or_update(User(name="Kim", email="kim@example.com"))
    found = client.users.create_or_update(User(name="Kim Lee", email="kim@example.com"))
    assert (found.id, found.name) == (made.id, "Kim Lee")


def test_it_uploads_and_attaches(client):
    content = bytes(range(256))
    upload = client.attachments.upload(io.BytesIO(content), target_name="a.bin")
    client.tickets.update(Ticket(id=1, comment=Comment(body="Here.", uploads=[upload.token])))
    [attachment] = list(client.tickets.comments(1))[-1].attachments
    assert requests.get(attachment.content_url).content == content


def test_it_signs_in_with_an_api_token():
    client = Zenpy(subdomain="acme", email="agent@example.com", token="interop-api-token")
    assert client.users.me().name == "Alan Agent"
