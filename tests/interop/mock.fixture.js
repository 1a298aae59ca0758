import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

/** Starts a mock that stops when the test ends. */
export async function startMock(test) {
  const config = fileURLToPath(new URL("account.yaml", import.meta.url));
  const flags = ["--quiet", "--clock", "frozen", "--config", config];
  const child = spawn(process.env.ZENDESK_MOCK, flags, { stdio: ["ignore", "pipe", "inherit"] });
  test.after(() => child.kill());
  const [line] = await once(createInterface(child.stdout), "line");
  const url = line.split(" ").at(-1);
  const advance = (seconds) =>
    fetch(`${url}/__mock/clock`, { method: "POST", body: JSON.stringify({ advance: seconds }) });
  return { url, advance };
}
