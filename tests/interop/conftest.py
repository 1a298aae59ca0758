import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest
import requests


@dataclass
class Mock:
    url: str

    def advance(self, seconds: int) -> None:
        requests.post(f"{self.url}/__mock/clock", json={"advance": seconds}).raise_for_status()

    def statuses(self) -> list[int]:
        journal = requests.get(f"{self.url}/__mock/requests").json()["requests"]
        return [entry["status"] for entry in journal]


@pytest.fixture
def mock() -> Iterator[Mock]:
    config = Path(__file__).with_name("account.yaml")
    command = [os.environ["ZENDESK_MOCK"], "--clock", "frozen", "--config", str(config)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            yield Mock(process.stdout.readline().split()[-1])
        finally:
            process.terminate()
