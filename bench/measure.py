"""Prints the tables of docs/performance.md. bench/run prepares what this needs."""

import http.client
import json
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import jobs
import workloads

Command = list[str]


def seconds(*commands: Command, rounds: int) -> list[float]:
    """The median time of each whole process. They take turns, so noise hits all alike."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(rounds + 1):
        for command, taken in zip(commands, times):
            started = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            taken.append(time.perf_counter() - started)
    return [statistics.median(taken[1:]) for taken in times]


def peak_megabytes(command: Command) -> float:
    timed = ["time", "--format", "%M", *command]
    ran = subprocess.run(timed, check=True, capture_output=True, text=True)
    return int(ran.stderr.splitlines()[-1]) / 1000


def answers(port: int, path: str) -> bool:
    try:
        with socket.create_connection(("127.0.0.1", port)) as server:
            server.sendall(f"GET {path} HTTP/1.1\r\nhost: a\r\n\r\n".encode())
            return server.recv(12) == b"HTTP/1.1 200"
    except ConnectionError:
        return False


@contextmanager
def serving(command: Command, health: str) -> Iterator[tuple[str, float]]:
    """A server's URL, and the time from its launch to its first answer."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    started = time.perf_counter()
    full = [*command, "--port", str(port)]
    with subprocess.Popen(full, stdout=subprocess.DEVNULL) as server:
        try:
            while not answers(port, health):
                if server.poll() is not None or time.perf_counter() > started + 60:
                    raise RuntimeError(f"{command[0]} did not start")
                time.sleep(0.0002)
            yield f"http://127.0.0.1:{port}", time.perf_counter() - started
        finally:
            server.kill()


def grants_per_second(url: str) -> float:
    """The median of three runs, after one that lets a JVM warm up."""
    rates = []
    for duration in ["30s", "5s", "5s", "5s"]:
        load = ["wrk", "-t1", "-c32", "-d", duration, "-s", "grant.lua"]
        report = subprocess.check_output([*load, f"{url}/oauth/tokens"], text=True)
        if "Non-2xx" in report:
            raise RuntimeError(report)
        rates.append(float(re.findall(r"Requests/sec: +([\d.]+)", report)[0]))
    return statistics.median(rates[1:])


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def ms(time_taken: float) -> str:
    return f"{time_taken * 1000:,.{1 if time_taken < 0.1 else 0}f} ms"


MOCK = (["zendesk-mock", "--quiet"], "/__mock/health")


def beside_hurl() -> None:
    with serving(*MOCK) as (url, _):
        for name, commands, count, rounds in [
            ("written out", workloads.token_requests, 3, 200),
            ("written out", workloads.token_requests, 1000, 30),
            ("in a loop", workloads.token_loop, 1000, 30),
        ]:
            ours, theirs = commands(count, url)
            times = seconds(ours, theirs, rounds=rounds)
            row(
                f"{count:,} token requests, {name}",
                f"{ms(times[0])}, {peak_megabytes(ours):.0f} MB",
                f"Hurl {ms(times[1])}, {peak_megabytes(theirs):.0f} MB",
                f"{times[0] / times[1]:.2f}",
            )


def beside_node() -> None:
    for count, file, rounds in [
        (100_000, "tickets.ndjson", 5),
        (1_000_000, "tickets.ndjson", 1),
        (100_000, None, 5),
    ]:
        command = [*MOCK[0], "--config", workloads.account(count)]
        with serving(command, MOCK[1]) as (url, _):
            ours, theirs = jobs.costs(*jobs.export(url, file), rounds=rounds)
        size = Path(file or "out").stat().st_size / 1e6
        place = "into an NDJSON file" if file else "as the output of `run`"
        row(
            f"{count:,} tickets {place} ({size:,.0f} MB)",
            f"{ours.processor_seconds:.2f} s, {ours.megabytes:,.0f} MB",
            f"Node {theirs.processor_seconds:.2f} s, {theirs.megabytes:,.0f} MB",
            f"{ours.processor_seconds / theirs.processor_seconds:.2f}",
        )


def beside_the_least_time() -> None:
    count, concurrency = 2000, 20
    with jobs.slow_server() as url:
        [taken] = seconds(jobs.many_calls(url, count, concurrency), rounds=3)
    least = count / concurrency * jobs.DELAY
    name = (
        f"{count:,} calls of {ms(jobs.DELAY)} through `each`, {concurrency} at a time"
    )
    row(name, ms(taken), f"At least {ms(least)}", f"{taken / least:.2f}")


def beside_wiremock(jar: Path) -> None:
    java = ["java", "-jar", str(jar), "--bind-address", "127.0.0.1"]
    quiet = ["--no-request-journal", "--disable-request-logging"]
    servers = [MOCK, ([*java, *quiet], "/__admin/health")]
    workloads.write_grant()

    launches: list[list[float]] = [[], []]
    for _ in range(7):
        for server, taken in zip(servers, launches):
            with serving(*server) as (_, launch):
                taken.append(launch)
    ours, theirs = map(statistics.median, launches)
    cells = [ms(ours), f"WireMock {ms(theirs)}", f"{ours / theirs:.3f}"]
    row("Mock: launch to first answer", *cells)

    rates = []
    for server in servers:
        with serving(*server) as (url, _):
            rates.append(grants_per_second(url))
    ours, theirs = rates
    cells = [f"{ours:,.0f}", f"WireMock {theirs:,.0f}", f"{ours / theirs:.1f}"]
    row("Mock: token grants a second", *cells)


def alone(document: Path | None) -> None:
    row("`test`: 1,000 cases", ms(*seconds(workloads.cases(1000), rounds=7)), "", "")
    if document:
        search = ["httptask", "search", "create ticket", "--spec", str(document)]
        row("`search` in Zendesk's document", ms(*seconds(search, rounds=30)), "", "")


def growth() -> None:
    kinds: list[tuple[str, Callable[[int], Command], int]] = [
        ("Tasks", workloads.tasks, 2000),
        ("Loop turns, with a large context", workloads.turns, 10_000),
        ("Loop turns that collect a list", workloads.collecting_turns, 10_000),
        ("Pages", workloads.pages, 500),
        ("Cases", workloads.cases, 300),
        ("Tickets in the mock", workloads.tickets, 5000),
    ]
    for name, command, size in kinds:
        small, large = seconds(command(size), command(10 * size), rounds=7)
        row(name, f"{size:,}: {ms(small)}", ms(large), f"{large / small:.1f}")


def answer_time(url: str, path: str) -> float:
    """The median time of one request, on a connection that stays open."""
    server = http.client.HTTPConnection(url.removeprefix("http://"))
    headers = {"authorization": f"Bearer {workloads.TOKEN}"}
    times = []
    for _ in range(31):
        started = time.perf_counter()
        server.request("GET", f"/api/v2/{path}", headers=headers)
        response = server.getresponse()
        body = response.read()
        times.append(time.perf_counter() - started)
        answer = json.loads(body)
        if response.status != 200 or not any(map(answer.get, workloads.LISTS)):
            raise RuntimeError(f"{path}: {body[:200]!r}")
    return statistics.median(times[1:])


def large_account() -> None:
    times = []
    for count in [1000, 100_000]:
        command = [*MOCK[0], "--config", workloads.account(count)]
        with serving(command, MOCK[1]) as (url, _):
            times.append([answer_time(url, path) for _, path in workloads.READS])
    for (name, _), small, large in zip(workloads.READS, *times):
        row(name, ms(small), ms(large), f"{large / small:.1f}")


def main(jar: Path, document: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        heading("Work", "httptask", "Peer", "Ratio")
        beside_node()
        beside_the_least_time()
        beside_hurl()
        beside_wiremock(jar)
        alone(document)
        heading("Work", "Size and time", "At ten times the size", "Ratio")
        growth()
        heading("The mock", "1,000 tickets", "100,000 tickets", "Ratio")
        large_account()


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
