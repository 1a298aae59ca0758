"""The jobs that users wait for, beside the script that they would write instead."""

import asyncio
import statistics
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import workloads

EXPORT = "/api/v2/incremental/tickets/cursor?start_time=0"
SCRIPT = Path(__file__).resolve().with_name("export.mjs")
DELAY = 0.05


@dataclass
class Cost:
    processor_seconds: float
    megabytes: float


def costs(*commands: list[str], rounds: int) -> list[Cost]:
    """The medians of each. They take turns, and the last leaves its output in `out`."""
    runs: list[list[list[float]]] = [[] for _ in commands]
    for _ in range(rounds):
        for command, figures in zip(commands, runs):
            timed = ["time", "--format", "%U %S %M", "--output", "cost", *command]
            with Path("out").open("wb") as out:
                subprocess.run(timed, check=True, stdout=out)
            user, system, peak = map(float, Path("cost").read_text().split())
            figures.append([user + system, peak / 1000])
    return [Cost(*map(statistics.median, zip(*figures))) for figures in runs]


def export(url: str, file: str | None) -> tuple[list[str], list[str]]:
    """For httptask and Node: every ticket into `file`, or else to stdout."""
    task = f"""\
  - export:
      call: paginate
      with:
        method: get
        endpoint:
          uri: https://acme.zendesk.com{EXPORT}
          authentication: {{ bearer: {{ token: {workloads.TOKEN} }} }}
        items: tickets
        {f"to: {file}" if file else ""}
"""
    ours = [*workloads.run("export", task), "--map", f"*.zendesk.com={url}"]
    theirs = ["node", str(SCRIPT), url + EXPORT, workloads.TOKEN]
    return ours, [*theirs, f"node-{file}"] if file else theirs


def many_calls(url: str, count: int, concurrency: int) -> list[str]:
    task = f"""\
  - all:
      call: each
      with: {{ items: '${{ [range({count})] }}', function: one, concurrency: {concurrency} }}
use:
  functions:
    one: {{ call: http, with: {{ method: get, endpoint: '{url}' }} }}
"""
    return workloads.run("calls", task)


async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    while line := await reader.readline():
        if line == b"\r\n":
            await asyncio.sleep(DELAY)
            writer.write(b"HTTP/1.1 204 No Content\r\n\r\n")
    writer.close()


@contextmanager
def slow_server() -> Iterator[str]:
    """The URL of a server that answers every GET after `DELAY`."""
    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(asyncio.start_server(answer, "127.0.0.1"))
    threading.Thread(target=loop.run_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/"
    finally:
        loop.call_soon_threadsafe(server.close)
