// An operation's reference. Its Markdown comes as a tree, of which only the kinds below are drawn.

import { element, part, requestLine } from "./elements.js";

/**
 * @typedef {string | { kind: string, children: Prose, url?: string, start?: number }} ProseNode
 * @typedef {ProseNode[]} Prose
 * @typedef {{ name: string, facts: string, description: Prose }} Field
 * @typedef {{ id: string, method: string, url: string, summary: string, description: Prose,
 *   scope: string | null, sections: [string, Field[]][] }} Reference
 */

/** @type {Record<string, string>} */
const TAGS = {
  paragraph: "p", heading: "h4", quote: "blockquote", listing: "pre", rule: "hr", bullets: "ul", numbers: "ol",
  item: "li", table: "table", head: "tr", row: "tr", cell: "td", strong: "strong", emphasis: "em", struck: "s",
  code: "code", break: "br", link: "a",
};

/**
 * @param {Prose} prose
 * @param {string} [parent] the kind that they stand in
 * @returns {(Node | string)[]}
 */
function drawn(prose, parent) {
  return prose.map((node) => {
    if (typeof node === "string") return node;
    const tag = parent === "head" ? "th" : (TAGS[node.kind] ?? "span");
    const made = element(tag, "", ...drawn(node.children, node.kind));
    if (made instanceof HTMLOListElement) made.start = node.start ?? 1;
    if (made instanceof HTMLAnchorElement) Object.assign(made, { href: node.url, target: "_blank", rel: "noreferrer" });
    return made;
  });
}

/** @param {Reference | null} reference */
export function showReference(reference) {
  const pane = part("reference", HTMLElement);
  pane.scrollTop = 0;
  if (!reference) {
    pane.replaceChildren(element("p", "faint", "This task calls no operation of the catalogue."));
    return;
  }

  const { id, method, url, summary, description, scope, sections } = reference;
  const lists = sections.flatMap(([heading, fields]) => {
    const rows = fields.flatMap(({ name, facts, description }) => [
      element("dt", "", element("code", "", name), element("span", "faint", facts)),
      element("dd", "prose", ...drawn(description)),
    ]);
    return [element("h3", "", heading), element("dl", "", ...rows)];
  });
  pane.replaceChildren(
    element("h2", "", summary || id),
    element("p", "", requestLine(method, url)),
    element("p", "faint", scope === null ? id : `${id} · scope: ${scope}`),
    element("div", "prose", ...drawn(description)),
    ...lists,
  );
}
