import assert from "node:assert/strict";
import test from "node:test";
import zendesk from "node-zendesk";
import { startMock } from "./mock.fixture.js";

const connect = (mock) =>
  zendesk.createClient({ endpointUri: `${mock.url}/api/v2`, oauth: true, token: "interop-token" });

test("who am I", async (t) => {
  const { result } = await connect(await startMock(t)).users.me();
  assert.equal(result.email, "admin@example.com");
});

test("a ticket is created and updated", async (t) => {
  const { tickets } = connect(await startMock(t));
  const ticket = { subject: "Help", comment: { body: "It broke." } };
  const { id } = (await tickets.create({ ticket })).result;
  await tickets.update(id, { ticket: { status: "solved", comment: { body: "Fixed." } } });
  assert.equal((await tickets.show(id)).result.status, "solved");
  const bodies = (await tickets.getComments(id)).map((comment) => comment.body);
  assert.deepEqual(bodies, ["It broke.", "Fixed."]);
});

test("it pages through 250 tickets", async (t) => {
  const ids = (await connect(await startMock(t)).tickets.list()).map((ticket) => ticket.id);
  assert.deepEqual([ids.length, new Set(ids).size], [250, 250]);
});

test("it meets the rate limit and goes on after it", async (t) => {
  const mock = await startMock(t);
  const { users } = connect(mock);
  await Promise.all(Array.from({ length: 20 }, () => users.me()));
  // node-zendesk returns this error as the result, and does not throw it.
  assert.equal((await users.me()).result.statusCode, 429);
  await mock.advance(60);
  assert.equal((await users.me()).result.role, "admin");
});
