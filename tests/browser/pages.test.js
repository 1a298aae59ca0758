import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

const MARKUP = "<img src=x onerror=\"document.title='hacked'\"><b>bold</b>";

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(() => browser.close());

/** A folder, a page, and a way to start servers that end with the test. */
async function setUp(t) {
  const folder = mkdtempSync(join(tmpdir(), "httptask-"));
  const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"] });
  const page = await context.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  t.after(async () => {
    await context.close();
    rmSync(folder, { recursive: true });
    assert.deepEqual(errors, []);
  });
  const options = { cwd: folder, env: { PATH: process.env.PATH, HTTPTASK_STORE: folder, HTTPTASK_SECRET_CLIENT_SECRET: "MARK-secret" } };
  const start = async (program, ...args) => {
    const child = spawn(program, args, options);
    t.after(() => child.kill());
    const [line] = await once(createInterface(child.stdout), "line");
    return line.split(" ").at(-1);
  };
  return { folder, page, start, run: (...args) => spawnSync("httptask", args, options) };
}

async function serve(t, answer) {
  const server = createServer(answer).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test("the three steps work by keyboard alone, with no network", async (t) => {
  const { folder, page, start, run } = await setUp(t);
  const url = await start("httptask", "ui", "flow.yaml");
  const origins = new Set();
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  await page.goto(url);
  await page.getByRole("option").first().waitFor();

  await page.keyboard.insertText("create tiket");
  await page.getByText("CreateTicket · scope: tickets:write").waitFor();
  await page.keyboard.press("ArrowDown");
  await page.getByText("CreateTicket · scope").waitFor({ state: "detached" });
  await page.keyboard.press("ArrowUp");
  await page.getByText("CreateTicket · scope").waitFor();

  await page.keyboard.press("Enter");
  await page.keyboard.press("Control+Enter");
  await page.getByText(/201 Created in [\d.]+ ms/).waitFor();
  assert.match(await page.locator("#outcome").textContent(), /"ticket": \{.*location: https:\/\/acme\.zendesk\.com/s);

  for (let stop = 0; stop < 5; stop++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.getByText("Added createTicket to flow.yaml.").waitFor();
  assert.match(readFileSync(join(folder, "flow.yaml"), "utf8"), /- createTicket:/);
  assert.equal(run("run", "flow.yaml", "--mock", "-i", "subdomain=acme").status, 0);
  assert.deepEqual([...origins], [new URL(url).origin]);
});

test("tokens are masked, and mistakes and refusals are explained", async (t) => {
  const { page, start } = await setUp(t);
  await page.goto(await start("httptask", "ui"));
  await page.getByLabel("Grant").selectOption("client_credentials");
  await page.waitForFunction(() => document.getElementById("task").value.includes("client_credentials"));
  assert.ok(await page.getByRole("button", { name: "Add to workflow" }).isDisabled());

  await page.getByRole("button", { name: "Test request" }).click();
  await page.getByText('"access_token": "***"').waitFor();
  assert.doesNotMatch(await page.content(), /MARK/);

  await page.getByRole("button", { name: "Copy as curl" }).click();
  await page.getByText("Copied.").waitFor();
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /^curl .*acme\.zendesk\.com.*"client_secret":"\*\*\*"/s);

  const task = page.locator("#task");
  await task.fill((await task.inputValue()).replace("scope: read", "scope: tickets:reed"));
  await page.getByRole("button", { name: "Test request" }).click();
  await page.getByText("did you mean `tickets:read`?").waitFor();

  // An edit outlives a look at something else.
  for (const [grant, text] of [["pkce", "code_verifier"], ["client_credentials", "tickets:reed"]]) {
    await page.getByLabel("Grant").selectOption(grant);
    await page.waitForFunction((wanted) => document.getElementById("task").value.includes(wanted), text);
  }

  await task.fill("{ call: zendesk-token, with: { subdomain: acme, grant_type: authorization_code, code: made-up } }");
  await page.getByRole("button", { name: "Test request" }).click();
  await page.getByText("The mock's true reason").waitFor();
});

test("descriptions and real responses are shown as text", async (t) => {
  const { folder, page, start } = await setUp(t);
  let requests = 0;
  const service = await serve(t, (_, response) => {
    requests += 1;
    response.writeHead(200, { "content-type": "text/html", "x-markup": MARKUP }).end(`${MARKUP} answer`);
  });
  const operation = { operationId: "probe", summary: `zebra ${MARKUP}`, description: `\`${MARKUP}\``, responses: { 200: { description: MARKUP } } };
  writeFileSync(join(folder, "api.json"), JSON.stringify({ openapi: "3.0.0", servers: [{ url: service }], paths: { "/": { get: operation } } }));
  await page.goto(await start("httptask", "ui", "--spec", "api.json"));
  await page.getByRole("heading", { name: `zebra ${MARKUP}` }).waitFor();

  await page.getByRole("button", { name: "Test request" }).click();
  await page.getByText("No server saw this request").waitFor();
  assert.equal(requests, 0);

  await page.getByLabel("Real service").check();
  await page.getByRole("button", { name: "Test request" }).click();
  await page.getByText(`${MARKUP} answer`).waitFor();
  assert.deepEqual([requests, await page.locator("img, b").count(), await page.title()], [1, 0, "httptask"]);
});

test("Markdown is drawn, without its HTML, its images and its other links", async (t) => {
  const { folder, page, start } = await setUp(t);
  const description = [
    "## Limits", "* one\n* two", "| a | b |\n|-|-|\n| c | d |", "```\nlisted\n```", MARKUP,
    "[web](https://example.com/a) [script](javascript:alert(1)) [near](/api) ![chart](https://example.com/c.png)",
  ].join("\n\n");
  writeFileSync(join(folder, "api.json"), JSON.stringify({ openapi: "3.0.0", paths: { "/": { get: { description } } } }));
  await page.goto(await start("httptask", "ui", "--spec", "api.json"));
  await page.getByRole("heading", { name: "Limits" }).waitFor();

  const texts = (selector) => page.locator(`#reference ${selector}`).allTextContents();
  assert.deepEqual(await Promise.all(["li", "th", "td", "pre", "a", "img", "b"].map(texts)), [
    ["one", "two"], ["a", "b"], ["c", "d"], ["listed\n"], ["web"], [], [],
  ]);
  await page.getByText("web script near chart").waitFor();
  await page.getByText(MARKUP).waitFor();
});

const FLOW = `# Kept.
document: { dsl: 1.0.3, namespace: test, name: test, version: 1.0.0 }
use:
  authentications:
    ours: { oauth2: { use: zendesk } }
do:
  - raise:
      call: http
      with:
        method: put
        endpoint: { uri: "https://acme.zendesk.com/api/v2/tickets/30000000001", authentication: { use: ours } }
        body: { ticket: { priority: low } }
  - read:   # kept too
      call: http
      with:
        method: get
        endpoint: { uri: "https://acme.zendesk.com/api/v2/tickets/5", authentication: { use: ours } }
`;

test("a task of the file is opened, checked as it is typed, tested, saved and run", async (t) => {
  const { folder, page, start } = await setUp(t);
  const file = join(folder, "flow.yaml");
  writeFileSync(file, FLOW);
  await page.goto(await start("httptask", "ui", "flow.yaml"));
  const press = (name) => page.getByRole("button", { name }).click();
  const [task, steps] = [page.locator("#task"), page.locator(".steps li")];
  await page.getByText("CreateTokenForGrantType").waitFor();

  await press("Run workflow");
  await page.getByText("The run failed").waitFor();
  assert.match(await steps.nth(0).textContent(), /raise in [\d.]+ ms.*PUT.*tickets\/30000000001.*200 OK.*"priority": "low"/s);
  assert.match(await steps.nth(1).textContent(), /read.*GET.*404 Not Found.*flow\.yaml:13/s);

  await press("raise http");
  await page.getByText("UpdateTicket · scope").waitFor();
  const text = await task.inputValue();
  await task.fill(text.replace("priority", "priorty"));
  await page.locator("#findings").getByText("did you mean `priority`?").waitFor();
  await task.fill(text.replace("low", "urgent"));
  await page.locator("#findings").waitFor({ state: "hidden" });
  await press("Test request");
  await page.getByText('"priority": "urgent"').first().waitFor();
  assert.equal(readFileSync(file, "utf8"), FLOW);
  await press("Save");
  await page.getByText("Saved flow.yaml.").waitFor();
  assert.equal(readFileSync(file, "utf8"), FLOW.replace("low", "urgent"));

  writeFileSync(file, FLOW.replace("tickets/5", "users/me"));
  await press("Save");
  await page.locator("#outcome").getByText("has changed on disk").waitFor();
  assert.equal(readFileSync(file, "utf8"), FLOW.replace("tickets/5", "users/me"));
  await press("Run workflow");
  await page.getByText("The run succeeded").waitFor();
  assert.match(await page.locator("#outcome > pre").textContent(), /Ada Admin/);
});

test("the mock keeps its state until it is reset, and a code expires on its clock", async (t) => {
  const { page, start } = await setUp(t);
  await page.goto(await start("httptask", "ui"));
  const press = (name) => page.getByRole("button", { name }).click();
  const answered = async (text) => {
    await press("Test request");
    await page.locator("#outcome").getByText(text).first().waitFor();
  };
  const choose = async (words, id) => {
    await page.getByLabel("Search operations").fill(words);
    await page.getByText(`${id} · scope`).waitFor();
  };
  await page.getByText("CreateTokenForGrantType").waitFor();

  await page.keyboard.press("/");
  assert.equal(await page.getByLabel("Search operations").inputValue(), "");
  for (const [advances, text] of [[false, "200 OK"], [true, "code expired 60 s ago"]]) {
    await press("Get a code");
    await page.getByText("The input has a new").waitFor();
    if (advances) {
      await press("Advance");
      await page.getByText("00:03:00 UTC").waitFor();
    }
    await answered(text);
  }

  await choose("create ticket", "CreateTicket");
  await answered("201 Created");
  await choose("show ticket", "ShowTicket");
  await page.locator("#input").fill("subdomain: acme\nticket_id: 30000000004");
  await answered("200 OK");
  await press("Reset");
  await page.getByText("00:00:00 UTC").waitFor();
  await answered("404 Not Found");

  await choose("reply to ticket", "UpdateTicket");
  assert.equal(await page.locator("#example").inputValue(), "comment");
  await page.locator("#example").selectOption("solve");
  await page.waitForFunction(() => document.getElementById("task").value.includes("solved"));
  await answered('"status": "solved"');
});

test("the mock's consent page allows, denies, and escapes its text", async (t) => {
  const { folder, page, start } = await setUp(t);
  const callback = `${await serve(t, (_, response) => response.end("back"))}/callback`;
  writeFileSync(join(folder, "mock.json"), JSON.stringify({ clients: [{ client_id: "app", secret: "secret", redirect_uris: [callback] }] }));
  const mock = await start("zendesk-mock", "--consent", "page", "--config", "mock.json", "--quiet");
  const query = new URLSearchParams({ response_type: "code", client_id: "app", redirect_uri: callback, scope: `read ${MARKUP}`, state: `">${MARKUP}` });

  for (const [button, member] of [["Allow", "code"], ["Deny", "error"]]) {
    await page.goto(`${mock}/oauth/authorizations/new?${query}`);
    assert.equal(await page.locator("img, b").count(), 0);
    await page.getByRole("button", { name: button }).click();
    await page.getByText("back").waitFor();
    const answer = new URL(page.url()).searchParams;
    assert.deepEqual([answer.has(member), answer.has("code"), answer.get("state")], [true, button === "Allow", query.get("state")]);
  }
});
