// The page's controls, and what they ask of httptask.

import { element, indented, part, requestLine } from "./elements.js";
import { outcome, showOutcome } from "./outcome.js";
import { showReference } from "./reference.js";

/**
 * @typedef {import("./outcome").Outcome} Outcome
 * @typedef {import("./reference").Reference} Reference
 * @typedef {{ operationId: string, method: string, path: string, summary: string, example?: string }} Heading
 * @typedef {{ entry: number, heading: Heading }} Result
 * @typedef {{ name: string, reference: string, depth: number, kind: string }} Listed
 * @typedef {{ name: string, task: string, input: string }} Draft
 */

const TYPING_PAUSE_MS = 250;

const searchBox = part("search", HTMLInputElement);
const resultList = part("results", HTMLUListElement);
const taskList = part("tasks", HTMLUListElement);
const taskName = part("name", HTMLInputElement);
const grant = part("grant", HTMLSelectElement);
const example = part("example", HTMLSelectElement);
const task = part("task", HTMLTextAreaElement);
const input = part("input", HTMLTextAreaElement);
const runInput = part("run-input", HTMLTextAreaElement);
const usesMock = part("mock", HTMLInputElement);
const findings = part("findings", HTMLPreElement);
const testButton = part("test", HTMLButtonElement);
const addButton = part("add", HTMLButtonElement);
const saveButton = part("save", HTMLButtonElement);
const codeButton = part("code", HTMLButtonElement);
const stopButton = part("stop", HTMLButtonElement);

/** @type {Result[]} */
let results = [];
let selected = 0;
/**
 * The task of the file that is being edited, if it is one.
 * @type {{ reference: string, version: string } | null}
 */
let opened = null;
/**
 * What the user has typed, so that looking at something else loses nothing.
 * @type {Map<string, Draft>}
 */
const edits = new Map();
let editing = "";
// Answers can overtake each other. Only the one to the latest question of its kind counts.
const latest = { search: 0, show: 0, check: 0 };
let typingTimer = 0;
/** @type {AbortController | null} */
let work = null;

/**
 * @template T
 * @param {object} question
 * @param {AbortSignal} [signal]
 * @returns {Promise<T | undefined>}
 */
async function ask(question, signal) {
  try {
    const reply = await fetch(`/api${location.search}`, { method: "POST", body: JSON.stringify(question), signal });
    if (reply.ok) return await reply.json();
    showOutcome({ error: await reply.text() });
  } catch {
    const silence = "httptask does not answer. Start `httptask ui` again, and open its new address.";
    showOutcome({ error: signal?.aborted ? "Stopped. What was sent may have taken effect." : silence });
  }
  return undefined;
}

async function search() {
  const turn = ++latest.search;
  /** @type {{ results: Result[] } | undefined} */
  const answer = await ask({ ask: "search", words: searchBox.value });
  if (!answer || turn !== latest.search) return;
  results = answer.results;
  const items = results.map(({ heading }, index) => {
    const title = (heading.summary || heading.operationId) + (heading.example ? `: ${heading.example}` : "");
    const item = element("li", "", title, requestLine(heading.method, heading.path));
    item.id = `result-${index}`;
    item.role = "option";
    item.addEventListener("click", () => select(index));
    return item;
  });
  resultList.replaceChildren(...(items.length ? items : [element("li", "faint", "Nothing matches. --spec adds documents.")]));
  await select(0);
}

/**
 * @param {number} index
 * @param {string} [chosen] a named example, in place of the one that the search found
 */
async function select(index, chosen = results[index]?.heading.example ?? "") {
  const result = results[index];
  if (!result) return;
  selected = index;
  resultList.children[index]?.scrollIntoView({ block: "nearest" });
  searchBox.setAttribute("aria-activedescendant", `result-${index}`);

  const turn = ++latest.show;
  /** @type {Draft & { reference: Reference, hasGrants: boolean, examples: string[], notes: string[] } | undefined} */
  const answer = await ask({ ask: "show", entry: result.entry, grant: grant.value, example: chosen || null });
  if (!answer || turn !== latest.show) return;
  opened = null;
  showReference(answer.reference);
  example.replaceChildren(new Option("Plain", ""), ...answer.examples.map((name) => new Option(name, name)));
  example.value = chosen;
  edit(`${result.entry} ${answer.hasGrants && grant.value} ${chosen}`, answer);
  part("grant-label", HTMLLabelElement).hidden = !answer.hasGrants;
  part("example-label", HTMLLabelElement).hidden = answer.examples.length === 0;
  showOutcome({ notes: answer.notes });
}

/** @param {Listed} listed */
async function open({ name, reference }) {
  const turn = ++latest.show;
  /** @type {{ task: string, version: string, reference: Reference | null, error?: string } | undefined} */
  const answer = await ask({ ask: "open", reference });
  if (!answer || turn !== latest.show) return;
  showOutcome({ error: answer.error });
  if (answer.error) return;
  opened = { reference, version: answer.version };
  showReference(answer.reference);
  // An edit stays while the text that it began from does.
  edit(`${reference} ${answer.task}`, { name, task: answer.task, input: runInput.value });
  for (const label of ["grant-label", "example-label"]) part(label, HTMLLabelElement).hidden = true;
}

/**
 * @param {string} key what is edited
 * @param {Draft} fresh
 */
function edit(key, fresh) {
  editing = key;
  const draft = edits.get(key) ?? fresh;
  taskName.value = draft.name;
  task.value = draft.task;
  input.value = draft.input;
  task.rows = Math.min(Math.max(draft.task.split("\n").length, 6), 22);
  input.rows = Math.max(draft.input.split("\n").length, 2);
  taskName.readOnly = addButton.hidden = opened !== null;
  saveButton.hidden = opened === null;
  findings.hidden = true;
  markSelection();
  check();
}

function remember() {
  edits.set(editing, { name: taskName.value, task: task.value, input: input.value });
}

function markSelection() {
  [...resultList.children].forEach((item, at) => (item.ariaSelected = String(!opened && at === selected)));
  for (const button of taskList.querySelectorAll("button")) button.ariaCurrent = String(button.value === opened?.reference);
}

async function check() {
  codeButton.hidden = !/grant_type\W+authorization_code/.test(task.value);
  const turn = ++latest.check;
  /** @type {{ warnings?: string, error?: string } | undefined} */
  const answer = await ask({ ask: "check", task: task.value, opened });
  if (!answer || turn !== latest.check) return;
  findings.textContent = (answer.error ?? answer.warnings ?? "").trimEnd();
  findings.className = answer.error ? "error" : "warning";
  findings.hidden = !findings.textContent;
}

async function listTasks() {
  /** @type {{ file?: string, tasks?: Listed[], error?: string } | undefined} */
  const { file, tasks = [], error } = (await ask({ ask: "tasks" })) ?? {};
  addButton.disabled = !file;
  addButton.title = file ? `Append to ${file}` : "Start with `httptask ui FILE` to add tasks";
  part("workflow", HTMLElement).hidden = !file;
  part("file", HTMLElement).textContent = file ?? "";
  const items = tasks.map((listed) => {
    const button = Object.assign(element("button", "", listed.name, element("code", "", listed.kind)), { value: listed.reference });
    button.addEventListener("click", () => open(listed));
    return indented(element("li", "", button), listed.depth);
  });
  const nothing = error ? element("pre", "error", error) : "It has no task yet.";
  taskList.replaceChildren(...(items.length ? items : [element("li", "faint", nothing)]));
  markSelection();
}

/** @param {object} question about the mock's clock */
async function showClock(question = { ask: "advance", seconds: 0 }) {
  /** @type {{ now?: string } | undefined} */
  const answer = await ask(question);
  part("now", HTMLElement).textContent = answer?.now?.replace("T", " ").replace("Z", " UTC") ?? "";
}

/**
 * Sends one question at a time: a second press must not create a second ticket.
 * @template {Outcome} T
 * @param {HTMLButtonElement} button
 * @param {() => object} question
 * @param {(answer: T) => unknown} [then]
 */
function onPress(button, question, then) {
  button.addEventListener("click", async () => {
    if (work) return;
    work = new AbortController();
    button.ariaDisabled = "true";
    stopButton.hidden = false;
    outcome.replaceChildren(element("p", "faint", "Working…"));
    /** @type {T | undefined} */
    const answer = await ask(question(), work.signal);
    work = null;
    button.ariaDisabled = "false";
    stopButton.hidden = true;
    if (!answer) return;
    showOutcome(answer);
    await then?.(answer);
    await showClock();
  });
}

/** @param {boolean} curl */
function testRequest(curl) {
  return { ask: "test-request", task: task.value, opened, input: input.value, mock: usesMock.checked, curl };
}

/** @param {Outcome} answer */
async function copy({ curl }) {
  if (!curl) return;
  const copied = await navigator.clipboard.writeText(curl).then(() => true, () => false);
  outcome.prepend(element("p", copied ? "good" : "faint", copied ? "Copied." : "Select it to copy it."));
}

/** @param {Outcome} answer */
async function afterAdding({ added }) {
  if (!added) return;
  const given = runInput.value.split("\n").filter(Boolean);
  const isNew = (/** @type {string} */ member) => !given.some((line) => line.startsWith(`${member.split(":")[0]}:`));
  const members = input.value.trimEnd().split(/\n(?=\w)/);
  runInput.value = [...given, ...members.filter(isNew)].join("\n");
  await listTasks();
}

/** @param {Outcome & { version?: string }} answer */
async function afterSaving({ version }) {
  if (!opened || !version) return;
  opened.version = version;
  edits.delete(editing);
  await listTasks();
}

function inputWithoutCode() {
  return input.value.replace(/^code:.*\n?/m, "").trimEnd();
}

/** @param {Outcome & { code?: string }} answer */
function takeCode({ code }) {
  if (!code) return;
  input.value = `${inputWithoutCode()}\ncode: ${code}`.trimStart();
  input.rows = input.value.split("\n").length + 1;
  remember();
  showOutcome({ added: "The input has a new `code`. It works once, and for 120 seconds on the mock's clock." });
}

onPress(testButton, () => testRequest(false));
onPress(part("curl", HTMLButtonElement), () => testRequest(true), copy);
onPress(addButton, () => ({ ask: "add", name: taskName.value, task: task.value }), afterAdding);
onPress(saveButton, () => ({ ask: "save", task: task.value, opened }), afterSaving);
onPress(codeButton, () => ({ ask: "code", task: task.value, opened, input: inputWithoutCode() }), takeCode);
onPress(part("run", HTMLButtonElement), () => ({ ask: "run", input: runInput.value, mock: usesMock.checked }), () => {
  outcome.scrollIntoView({ block: "start" });
  return listTasks();
});
stopButton.addEventListener("click", () => work?.abort());
part("advance", HTMLButtonElement).addEventListener("click", () => {
  showClock({ ask: "advance", seconds: Number(part("step", HTMLSelectElement).value) });
});
part("reset", HTMLButtonElement).addEventListener("click", async () => {
  await showClock({ ask: "reset" });
  showOutcome({ added: "The mock has its first account and its first time again." });
});

for (const field of [taskName, task, input]) field.addEventListener("input", remember);
task.addEventListener("input", () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(check, TYPING_PAUSE_MS);
});
grant.addEventListener("change", () => select(selected));
example.addEventListener("change", () => select(selected, example.value));
searchBox.addEventListener("input", search);
searchBox.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) select(selected + step);
  else if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) task.focus();
  else if (event.key !== "/" || searchBox.value) return;
  event.preventDefault();
});
document.addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof HTMLElement && event.target.matches("textarea, input:not([type=radio])");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) testButton.click();
  else if (event.key === "/" && !isTyping) searchBox.select();
  else return;
  event.preventDefault();
});
// The file may have been edited in another window.
window.addEventListener("focus", listTasks);
await Promise.all([listTasks(), search(), showClock()]);
