// The script that one would write in place of `paginate`: node export.mjs URL TOKEN [FILE]
import { closeSync, openSync, writeSync } from "node:fs";

const [first, token, path] = process.argv.slice(2);
const file = path ? openSync(path, "w") : undefined;
/** @type {unknown[]} */
const all = [];
for (let url = first, isLast = false; !isLast; ) {
  const response = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
  if (!response.ok) throw new Error(`${url}: ${response.status}`);
  /** @type {{ tickets: unknown[], after_url: string, end_of_stream: boolean }} */
  const page = await response.json();
  if (file) writeSync(file, page.tickets.map((ticket) => `${JSON.stringify(ticket)}\n`).join(""));
  else all.push(...page.tickets);
  [url, isLast] = [page.after_url, page.end_of_stream];
}
if (file) closeSync(file);
else console.log(JSON.stringify(all, null, 2));
