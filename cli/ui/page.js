// Text from documents and servers enters the page through `element` only, and so only as text.

/**
 * @typedef {{ operationId: string, method: string, path: string, summary: string }} Heading
 * @typedef {{ entry: number, heading: Heading }} Result
 * @typedef {{ name: string, facts: string, description: string }} Field
 * @typedef {{ id: string, method: string, url: string, summary: string, description: string,
 *   scope: string | null, sections: [string, Field[]][] }} Reference
 * @typedef {{ headers: Record<string, string>, body: string }} Message
 * @typedef {{ error?: string, added?: string, curl?: string, hints?: string[], notes?: string[],
 *   request?: Message & { method: string, uri: string },
 *   response?: Message & { status: string, succeeded: boolean, milliseconds: number } }} Outcome
 */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function part(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

const searchBox = part("search", HTMLInputElement);
const resultList = part("results", HTMLUListElement);
const taskName = part("name", HTMLInputElement);
const grant = part("grant", HTMLSelectElement);
const task = part("task", HTMLTextAreaElement);
const input = part("input", HTMLTextAreaElement);
const testButton = part("test", HTMLButtonElement);
const addButton = part("add", HTMLButtonElement);
const outcome = part("outcome", HTMLElement);

/** @type {Result[]} */
let results = [];
let selected = 0;
/**
 * What the user has typed for each operation and grant, so that looking at another loses nothing.
 * @type {Map<string, { name: string, task: string, input: string }>}
 */
const edits = new Map();
let editing = "";
// Answers can overtake each other. Only the one to the latest question of its kind counts.
const latest = { search: 0, show: 0 };

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @template T
 * @param {object} question
 * @returns {Promise<T | undefined>}
 */
async function ask(question) {
  try {
    const reply = await fetch(`/api${location.search}`, { method: "POST", body: JSON.stringify(question) });
    if (reply.ok) return await reply.json();
    showOutcome({ error: await reply.text() });
  } catch {
    showOutcome({ error: "httptask does not answer. Start `httptask ui` again, and open its new address." });
  }
  return undefined;
}

/**
 * @param {string} method
 * @param {string} target
 */
function requestLine(method, target) {
  const badge = element("span", "method", method);
  badge.dataset["method"] = method;
  return element("code", "", badge, target);
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {string} text whose `spans` are set as code
 */
function prose(tag, className, text) {
  const pieces = text.split(/`([^`\n]+)`/).map((piece, index) => (index % 2 ? element("code", "", piece) : piece));
  return element(tag, `prose ${className}`, ...pieces);
}

async function search() {
  const turn = ++latest.search;
  /** @type {{ results: Result[], file: string | null } | undefined} */
  const answer = await ask({ ask: "search", words: searchBox.value });
  if (!answer || turn !== latest.search) return;
  addButton.disabled = answer.file === null;
  addButton.title = answer.file === null ? "Start with `httptask ui FILE` to add tasks" : `Append to ${answer.file}`;
  results = answer.results;
  const items = results.map(({ heading }, index) => {
    const item = element("li", "", heading.summary || heading.operationId, requestLine(heading.method, heading.path));
    item.id = `result-${index}`;
    item.role = "option";
    item.addEventListener("click", () => select(index));
    return item;
  });
  resultList.replaceChildren(...(items.length ? items : [element("li", "faint", "Nothing matches. --spec adds documents.")]));
  await select(0);
}

/** @param {number} index */
async function select(index) {
  const result = results[index];
  if (!result) return;
  selected = index;
  [...resultList.children].forEach((item, at) => (item.ariaSelected = String(at === index)));
  resultList.children[index]?.scrollIntoView({ block: "nearest" });
  searchBox.setAttribute("aria-activedescendant", `result-${index}`);

  const turn = ++latest.show;
  /** @type {{ reference: Reference, name: string, task: string, input: string, hasGrants: boolean } | undefined} */
  const answer = await ask({ ask: "show", entry: result.entry, grant: grant.value });
  if (!answer || turn !== latest.show) return;
  showReference(answer.reference);
  part("grant-label", HTMLLabelElement).hidden = !answer.hasGrants;
  editing = `${result.entry} ${answer.hasGrants && grant.value}`;
  const draft = edits.get(editing) ?? answer;
  taskName.value = draft.name;
  task.value = draft.task;
  input.value = draft.input;
  task.rows = Math.min(draft.task.split("\n").length, 22);
  input.rows = Math.max(draft.input.split("\n").length, 2);
  outcome.replaceChildren();
}

/** @param {Reference} reference */
function showReference({ id, method, url, summary, description, scope, sections }) {
  const lists = sections.flatMap(([heading, fields]) => {
    const rows = fields.flatMap(({ name, facts, description }) => [
      element("dt", "", element("code", "", name), element("span", "faint", facts)),
      prose("dd", "", description),
    ]);
    return [element("h3", "", heading), element("dl", "", ...rows)];
  });
  const pane = part("reference", HTMLElement);
  pane.replaceChildren(
    element("h2", "", summary || id),
    element("p", "", requestLine(method, url)),
    element("p", "faint", scope === null ? id : `${id} · scope: ${scope}`),
    prose("p", "", description),
    ...lists,
  );
  pane.scrollTop = 0;
}

/** @param {Message} message */
function headerLines({ headers }) {
  return Object.entries(headers).map(([name, value]) => `${name}: ${value}`).join("\n");
}

/**
 * @param {string} title
 * @param {string} text
 */
function folded(title, text) {
  return element("details", "", element("summary", "", title), element("pre", "", text));
}

/** @param {Outcome} answer */
function showOutcome({ error, added, curl, hints = [], notes = [], request, response }) {
  const parts = [];
  if (error) parts.push(element("pre", "error", error));
  if (added) parts.push(element("p", "good", added));
  if (curl) parts.push(element("pre", "", curl));
  if (response) {
    const status = element("strong", response.succeeded ? "good" : "bad", response.status);
    parts.push(element("p", "status", status, element("span", "faint", ` in ${response.milliseconds.toFixed(1)} ms`)));
    parts.push(...hints.map((hint) => prose("p", "hint", hint)));
    if (response.body) parts.push(element("pre", "", response.body));
    parts.push(folded("Response headers", headerLines(response)));
  }
  if (request && !curl) {
    parts.push(folded("Request", `${request.method} ${request.uri}\n${headerLines(request)}\n\n${request.body}`.trim()));
  }
  parts.push(...notes.map((note) => (note.includes("\n") ? element("pre", "", note) : prose("p", "faint", note))));
  outcome.replaceChildren(...parts);
}

/**
 * Sends one question at a time: a second press must not create a second ticket.
 * @param {HTMLButtonElement} button
 * @param {() => object} question
 */
function onPress(button, question) {
  button.addEventListener("click", async () => {
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = "true";
    outcome.replaceChildren(element("p", "faint", "Working…"));
    /** @type {Outcome | undefined} */
    const answer = await ask(question());
    button.ariaDisabled = "false";
    if (answer) showOutcome(answer);
    if (answer?.curl) {
      const copied = await navigator.clipboard.writeText(answer.curl).then(() => true, () => false);
      outcome.prepend(element("p", copied ? "good" : "faint", copied ? "Copied." : "Select it to copy it."));
    }
  });
}

/** @param {boolean} curl */
function trial(curl) {
  return { ask: "test-request", task: task.value, input: input.value, mock: part("mock", HTMLInputElement).checked, curl };
}

onPress(testButton, () => trial(false));
onPress(part("curl", HTMLButtonElement), () => trial(true));
onPress(addButton, () => ({ ask: "add", name: taskName.value, task: task.value }));
for (const field of [taskName, task, input]) {
  field.addEventListener("input", () => edits.set(editing, { name: taskName.value, task: task.value, input: input.value }));
}
grant.addEventListener("change", () => select(selected));
searchBox.addEventListener("input", search);
searchBox.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) select(selected + step);
  else if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) task.focus();
  else return;
  event.preventDefault();
});
document.addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof HTMLElement && event.target.matches("textarea, input:not([type=radio])");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) testButton.click();
  else if (event.key === "/" && !isTyping) searchBox.select();
  else return;
  event.preventDefault();
});
await search();
