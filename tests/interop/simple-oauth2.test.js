import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import test from "node:test";
import { AuthorizationCode, ClientCredentials, ResourceOwnerPassword } from "simple-oauth2";
import { startMock } from "./mock.fixture.js";

const redirect_uri = "http://localhost:8976/callback";
const demo = { id: "demo", secret: "demo-secret" };
const tokenEndpoint = (mock) => ({ tokenHost: mock.url, tokenPath: "/oauth/tokens" });
const refusedWith = (code) => (error) => error.data.payload.error === code;

function codeFlow(mock, client, options) {
  const auth = { ...tokenEndpoint(mock), authorizePath: "/oauth/authorizations/new" };
  return new AuthorizationCode({ client, auth, options });
}

async function consent(flow, more) {
  const url = flow.authorizeURL({ redirect_uri, scope: ["read", "write"], ...more });
  const response = await fetch(url, { redirect: "manual" });
  return new URL(response.headers.get("location")).searchParams.get("code");
}

async function statusWith(mock, { token }) {
  const headers = { authorization: `Bearer ${token.access_token}` };
  return (await fetch(`${mock.url}/api/v2/tickets`, { headers })).status;
}

for (const options of [{}, { authorizationMethod: "body", bodyFormat: "json" }]) {
  test(`a code buys a token once, with ${JSON.stringify(options)}`, async (t) => {
    const mock = await startMock(t);
    const flow = codeFlow(mock, demo, options);
    const code = await consent(flow);
    const access = await flow.getToken({ code, redirect_uri, expires_in: 600 });
    assert.equal(await statusWith(mock, access), 200);
    await assert.rejects(flow.getToken({ code, redirect_uri }), refusedWith("invalid_grant"));
    await mock.advance(600);
    assert.equal(await statusWith(mock, access), 401);
  });
}

test("a public client needs its own verifier", async (t) => {
  const mock = await startMock(t);
  const flow = codeFlow(mock, { id: "demo-public", secret: "" }, { authorizationMethod: "body" });
  const verifier = randomBytes(32).toString("base64url");
  const code_challenge = createHash("sha256").update(verifier).digest("base64url");
  const code = await consent(flow, { code_challenge, code_challenge_method: "S256" });
  const exchange = (code_verifier) => flow.getToken({ code, redirect_uri, code_verifier });
  await assert.rejects(exchange(`${verifier}x`), refusedWith("invalid_grant"));
  assert.equal(await statusWith(mock, await exchange(verifier)), 200);
});

test("a refresh kills the old pair", async (t) => {
  const mock = await startMock(t);
  const flow = codeFlow(mock, demo);
  const old = await flow.getToken({ code: await consent(flow), redirect_uri });
  assert.equal(await statusWith(mock, await old.refresh()), 200);
  assert.equal(await statusWith(mock, old), 401);
  await assert.rejects(old.refresh(), refusedWith("invalid_grant"));
});

test("client credentials give no refresh token", async (t) => {
  const mock = await startMock(t);
  const flow = new ClientCredentials({ client: demo, auth: tokenEndpoint(mock) });
  const access = await flow.getToken({ scope: "read" });
  assert.equal(access.token.refresh_token, undefined);
  assert.equal(await statusWith(mock, access), 200);
});

test("the password grant is gone", async (t) => {
  const flow = new ResourceOwnerPassword({ client: demo, auth: tokenEndpoint(await startMock(t)) });
  const attempt = flow.getToken({ username: "a", password: "b" });
  await assert.rejects(attempt, refusedWith("unsupported_grant_type"));
});
