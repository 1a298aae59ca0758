"""Each of these finds the mock by nothing but the environment that `exec` gave it."""

import json
import subprocess
import sys

import pytest
import requests

URL = "https://acme.zendesk.com/api/v2/users/me"
URLLIB = f"import urllib.request as r; print(r.urlopen('{URL}').read().decode())"
FETCH = f"fetch('{URL}').then((r) => r.text()).then(console.log)"
HTTPS = f"require('https').get('{URL}', (r) => r.pipe(process.stdout))"


@pytest.mark.parametrize(
    "command",
    [
        ["curl", "--silent", "--show-error", URL],
        [sys.executable, "-c", URLLIB],
        ["node", "--eval", FETCH],
        ["node", "--eval", HTTPS],
    ],
)
def test_it_reaches_the_mock(command):
    assert json.loads(subprocess.check_output(command))["user"]["name"] == "Anonymous user"


def test_another_host_is_refused():
    with pytest.raises(requests.exceptions.ProxyError, match="403"):
        requests.get("https://other.example/")
