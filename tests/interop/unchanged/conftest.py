import os
import socket

import pytest
import requests


@pytest.fixture(autouse=True)
def control():
    """Resets the mock that `exec` started, and gives a way to steer it."""
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "start these tests with ./run"

    def steer(command, **body):
        url = f"{os.environ['ZENDESK_MOCK_URL']}/__mock/{command}"
        requests.post(url, json=body).raise_for_status()

    steer("reset")
    return steer
