// Text from documents and servers enters the page through `element` only, and so only as text.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function part(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} method
 * @param {string} target
 */
export function requestLine(method, target) {
  const badge = element("span", "method", method);
  badge.dataset["method"] = method;
  return element("code", "", badge, target);
}

/**
 * @param {HTMLElement} item
 * @param {number} depth how many tasks enclose the one that it shows
 */
export function indented(item, depth) {
  item.style.marginLeft = `${Math.min(depth, 6) * 0.9}rem`;
  return item;
}
