"""Each workload writes its files into the current folder, and returns its command."""

import json
import textwrap
from pathlib import Path

DOCUMENT = "document: { dsl: 1.0.3, namespace: bench, name: bench, version: 1.0.0 }\n"
EXAMPLES = Path(__file__).resolve().parent.parent / "workflows"
TOKEN = "0123456789abcdef" * 4
GRANT = {
    "grant_type": "client_credentials",
    "client_id": "demo",
    "client_secret": "demo-secret",
    "scope": "read",
}


def write(name: str, text: str) -> str:
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


def run(name: str, tasks: str) -> list[str]:
    return ["httptask", "run", write(f"{name}.yaml", f"{DOCUMENT}do:\n{tasks}")]


def token_requests(count: int, url: str) -> tuple[list[str], list[str]]:
    """The same requests for httptask and Hurl, each written out, checked and captured."""
    arguments = json.dumps({"subdomain": "acme", **GRANT})
    task = """\
  - token{0}:
      call: zendesk-token
      with: {1}
      export: {{ as: "{{ token: .access_token }}" }}
  - check{0}:
      call: assert
      with: {{ that: .token_type == "bearer" }}
"""
    entry = f"""\
POST {url}/oauth/tokens
{json.dumps(GRANT)}
HTTP 200
[Captures]
token: jsonpath "$.access_token"
[Asserts]
jsonpath "$.token_type" == "bearer"

"""
    ours = run("tokens", "".join(task.format(n, arguments) for n in range(count)))
    theirs = ["hurl", write("tokens.hurl", entry * count)]
    return [*ours, "--map", f"*.zendesk.com={url}"], theirs


def token_loop(count: int, url: str) -> tuple[list[str], list[str]]:
    """The same again, with one request written out and repeated."""
    once, _ = token_requests(1, url)
    body = Path(once[2]).read_text().split("do:\n")[1]
    text = f"  - each:\n      for: {{ in: '[range({count})]' }}\n      do:\n"
    repeated = f"\n[Options]\nrepeat: {count}\n"
    entry = Path("tokens.hurl").read_text().replace("\n", repeated, 1)
    ours = run("tokens", text + textwrap.indent(body, " " * 6))
    return [*ours, *once[3:]], ["hurl", write("tokens.hurl", entry)]


def write_grant() -> None:
    """The request that wrk sends, and WireMock's static answer to it."""
    script = f"""\
wrk.method = "POST"
wrk.headers["Content-Type"] = "application/json"
wrk.body = '{json.dumps(GRANT)}'
"""
    write("grant.lua", script)
    token = {"access_token": "0" * 64, "token_type": "bearer", "scope": "read"}
    stub = {
        "request": {"method": "POST", "url": "/oauth/tokens"},
        "response": {"status": 200, "jsonBody": token},
    }
    write("mappings/grant.json", json.dumps(stub))


def cases(count: int) -> list[str]:
    """Each authorizes, exchanges the code, and makes one call."""
    head = f"""\
workflow: {EXAMPLES / "exchange-code.yaml"}
secrets: {{ client_secret: demo-secret }}
cases:
"""
    case = """\
  - name: a case
    steps:
      - authorize: { as: code, client_id: demo, scope: read write }
      - run:
          input: { subdomain: acme, code: "${ $code }" }
          expect: { output: { user: { role: admin } } }
"""
    return ["httptask", "test", write(f"{count}.test.yaml", head + case * count)]


def tasks(count: int) -> list[str]:
    task = "  - t{0}: {{ set: {{ n: '${{ .n + {0} }}' }} }}\n"
    return run(f"tasks{count}", "".join(map(task.format, range(count))))


def loop(name: str, count: int, update: str) -> list[str]:
    text = f"""\
  - fill: {{ set: '{{ items: [range({count})] }}', export: {{ as: . }} }}
  - each:
      for: {{ in: .items }}
      do: [turn: {{ set: '{update}' }}]
      output: {{ as: length }}
"""
    return run(f"{name}{count}", text)


def turns(count: int) -> list[str]:
    return loop("turns", count, ".sum += $context.items[$index]")


def collecting_turns(count: int) -> list[str]:
    return loop("collecting", count, ".seen += [$item]")


def listing(count: int, page_size: int) -> list[str]:
    task = f"""\
  - list:
      call: paginate
      with:
        method: get
        endpoint:
          uri: https://acme.zendesk.com/api/v2/tickets?page[size]={page_size}
          authentication: {{ oauth2: {{ use: zendesk }} }}
        items: tickets
      output: {{ as: length }}
"""
    test = f"""\
workflow: {run(f"list{page_size}", task)[-1]}
mock: {{ generate: {{ tickets: {count} }} }}
cases:
  - name: every ticket
    steps:
      - connect: {{ as: zendesk, subdomain: acme }}
      - run: {{ expect: {{ that: . >= {count} }} }}
"""
    return ["httptask", "test", write(f"list{count}x{page_size}.test.yaml", test)]


def pages(count: int) -> list[str]:
    return listing(count, 1)


def tickets(count: int) -> list[str]:
    return listing(count, 100)


READS = [
    ("A page of 100, by cursor", "tickets?page[size]=100"),
    ("The same, sorted", "tickets?page[size]=100&sort=-updated_at"),
    ("A page of 100, by offset", "tickets?page=5"),
    ("An export's page of 1,000, by cursor", "incremental/tickets/cursor?start_time=0"),
    ("An export's page of 1,000, by time", "incremental/tickets?start_time=0"),
    ("A page of `search/export`", "search/export?query=ticket&filter[type]=ticket"),
    ("A search by keywords", "search?query=status%3Csolved+tags:none+created%3E9days"),
    ("A search for a word that one ticket has", "search?query=invoice"),
]
LISTS = ["tickets", "results"]


def account(count: int) -> str:
    config = {
        "generate": {"tickets": count},
        "tokens": [{"access_token": TOKEN}],
        "export_rate_limit": 100_000,
    }
    return write(f"account{count}.json", json.dumps(config))
