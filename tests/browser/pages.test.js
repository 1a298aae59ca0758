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
  await page.getByText("out of reach under the mock").waitFor();
  assert.equal(requests, 0);

  await page.getByLabel("Real service").check();
  await page.getByRole("button", { name: "Test request" }).click();
  await page.getByText(`${MARKUP} answer`).waitFor();
  assert.deepEqual([requests, await page.locator("img, b").count(), await page.title()], [1, 0, "httptask"]);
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
