import json
import os
import subprocess
from collections import defaultdict

import pytest
import requests

API = "https://tap.zendesk.com/api/v2"
BEARER = {"Authorization": "Bearer interop-token"}
CONFIG = {"subdomain": "tap", "access_token": "interop-token", "start_date": "2020-01-01T00:00:00Z"}


@pytest.fixture
def tap(tmp_path):
    def run(*flags, **files):
        command = [os.environ["TAP_ZENDESK"], *flags]
        for name, content in {"config": CONFIG, **files}.items():
            (tmp_path / name).write_text(json.dumps(content))
            command += [f"--{name}", tmp_path / name]
        ran = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert ran.returncode == 0, ran.stderr[-3000:]
        return ran.stdout

    return run


def records_and_state(output):
    records, state = defaultdict(list), None
    for message in map(json.loads, output.splitlines()):
        if message["type"] == "RECORD":
            records[message["stream"]].append(message["record"])
        elif message["type"] == "STATE":
            state = message["value"]
    return records, state


def change(method, path, **body):
    requests.request(method, f"{API}/{path}", headers=BEARER, json=body).raise_for_status()


def test_it_discovers_syncs_every_stream_and_resumes(tap, control):
    catalog = json.loads(tap("--discover"))
    for stream in catalog["streams"]:
        [whole] = [entry for entry in stream["metadata"] if not entry["breadcrumb"]]
        whole["metadata"]["selected"] = True

    # The tap asks again for the last second that it saw, so this one stands alone in it.
    control("clock", advance=60)
    change("PUT", "tickets/30000000002", ticket={"priority": "low"})
    control("clock", advance=60)
    records, state = records_and_state(tap(catalog=catalog))
    assert len(records) == 16
    assert set(records) == {stream["stream"] for stream in catalog["streams"]}
    assert len(records["tickets"]) == len(records["ticket_comments"]) == 125

    change("PUT", "tickets/1", ticket={"status": "solved", "comment": {"body": "Done."}})
    change("DELETE", "tickets/2")
    change("POST", "users", user={"name": "Newcomer"})
    change("POST", "organizations", organization={"name": "Initech"})
    control("clock", advance=60)
    records, _ = records_and_state(tap(catalog=catalog, state=state))
    statuses = {ticket["id"]: ticket["status"] for ticket in records["tickets"]}
    assert statuses == {30000000002: "new", 1: "solved", 2: "deleted"}
    assert "Done." in [comment["body"] for comment in records["ticket_comments"]]
    assert records["users"][-1]["name"] == "Newcomer"
    assert records["organizations"][-1]["name"] == "Initech"
    assert records["ticket_metric_events"][-1]["type"] == "fulfill"
