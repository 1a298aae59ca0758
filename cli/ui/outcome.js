// What came of a test request, or of a run.

import { element, indented, part, requestLine } from "./elements.js";

/**
 * @typedef {{ headers: Record<string, string>, body: string }} Message
 * @typedef {{ method: string, uri: string, status: string, succeeded: boolean }} Trip
 * @typedef {{ name: string, depth: number, skipped: boolean, trips?: Trip[], tripsLeftOut?: number,
 *   hints?: string[], milliseconds?: number, output?: string, error?: string }} Step
 * @typedef {{ steps: Step[], stepsLeftOut: number, output: string | null }} Run
 * @typedef {{ error?: string, added?: string, curl?: string, hints?: string[], notes?: string[], run?: Run,
 *   request?: Message & { method: string, uri: string },
 *   response?: Message & { status: string, succeeded: boolean, milliseconds: number } }} Outcome
 */

export const outcome = part("outcome", HTMLElement);

/**
 * @param {string} className
 * @param {string} text whose `spans` are set as code
 */
function sentence(className, text) {
  const pieces = text.split(/`([^`\n]+)`/).map((piece, index) => (index % 2 ? element("code", "", piece) : piece));
  return element("p", `prose ${className}`, ...pieces);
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

/** @param {number} milliseconds */
function time(milliseconds) {
  return element("span", "faint", ` in ${milliseconds.toFixed(1)} ms`);
}

/** @param {Step} step */
function stepItem({ name, depth, skipped, trips = [], tripsLeftOut, hints = [], milliseconds, output, error }) {
  const title = element("div", "", element("strong", error ? "bad" : "", name));
  if (skipped) title.append(element("span", "faint", " skipped"));
  if (milliseconds !== undefined) title.append(time(milliseconds));

  const item = element("li", "", title);
  for (const { method, uri, status, succeeded } of trips) {
    item.append(element("div", "trip", requestLine(method, uri), element("span", succeeded ? "good" : "bad", status)));
  }
  if (tripsLeftOut) item.append(element("div", "faint", `and ${tripsLeftOut} more requests`));
  item.append(...hints.map((hint) => sentence("hint", hint)));
  if (error) item.append(element("pre", "error", error));
  if (output) item.append(folded("Output", output));
  return indented(item, depth);
}

/** @param {Run} run */
function runParts({ steps, stepsLeftOut, output }) {
  const verdict = output === null ? element("strong", "bad", "The run failed") : element("strong", "good", "The run succeeded");
  const parts = [element("p", "status", verdict), element("ol", "steps", ...steps.map(stepItem))];
  if (stepsLeftOut) parts.push(element("p", "faint", `and ${stepsLeftOut} more tasks`));
  if (output !== null) parts.push(element("h3", "", "Output of the workflow"), element("pre", "", output));
  return parts;
}

/** @param {Outcome} answer */
export function showOutcome({ error, added, curl, hints = [], notes = [], run, request, response }) {
  const parts = run ? runParts(run) : [];
  if (error) parts.push(element("pre", "error", error));
  if (added) parts.push(sentence("good", added));
  if (curl) parts.push(element("pre", "", curl));
  if (response) {
    const status = element("strong", response.succeeded ? "good" : "bad", response.status);
    parts.push(element("p", "status", status, time(response.milliseconds)));
    parts.push(...hints.map((hint) => sentence("hint", hint)));
    if (response.body) parts.push(element("pre", "", response.body));
    parts.push(folded("Response headers", headerLines(response)));
  }
  if (request && !curl) {
    parts.push(folded("Request", `${request.method} ${request.uri}\n${headerLines(request)}\n\n${request.body}`.trim()));
  }
  parts.push(...notes.map((note) => (note.includes("\n") ? element("pre", "", note) : sentence("faint", note))));
  outcome.replaceChildren(...parts);
}
