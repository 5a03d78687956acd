// @ts-check
// What the other scripts share. Go joins all the files of this folder into one function, which runs in
// an isolated world of each frame, where the page's own scripts can neither see nor break it.

/** @typedef {{label: string, text: string, css: string, nth: number}} Target */
/** @typedef {"any" | "field" | "click" | "table"} Purpose */

/** The functions that Go calls. Each file adds its own. */
const api = {};

const FIELDS =
  "input:not([type=hidden]), select, textarea, [contenteditable=''], [contenteditable=true], [role=textbox], [role=combobox], [role=checkbox]";
const BUTTONS =
  "a, button, summary, input[type=submit], input[type=button], input[type=image], input[type=reset], " +
  "[role=button], [role=link], [role=menuitem], [role=tab], [role=option], [onclick]";
const GRIDS = "[role=grid], [role=table], [role=treegrid]";
// A grid may be built of several tables, which it marks as being only for its looks.
const TABLES = `${GRIDS}, table:not(:is(${GRIDS}) :is([role=presentation], [role=none]))`;

/** The element of the last successful find, which the next call acts on. @type {HTMLElement} */
let found;

/** @param {string | null | undefined} text @returns {string} */
const tidy = (text) => (text ?? "").replace(/\s+/g, " ").trim();

/** Case, and the colon or star of a label, do not count. @param {string | null | undefined} text @returns {string} */
const fold = (text) =>
  tidy(text)
    .toLowerCase()
    .replace(/[\s:*]+$/, "") || tidy(text);

/** Every match, also inside web components. @param {string} css @param {ParentNode} root @returns {HTMLElement[]} */
function all(css, root = document) {
  const matches = /** @type {HTMLElement[]} */ ([...root.querySelectorAll(css)]);
  for (const element of root.querySelectorAll("*")) {
    if (element.shadowRoot) matches.push(...all(css, element.shadowRoot));
  }
  return matches;
}

/** @param {Element} element @returns {boolean} */
function shown(element) {
  const box = element.getBoundingClientRect();
  return box.width > 0 && box.height > 0 && element.checkVisibility({ visibilityProperty: true });
}

/** A styled box is often hidden behind its label. @param {HTMLElement} element @returns {HTMLElement} */
function face(element) {
  const labels =
    element instanceof HTMLInputElement && /checkbox|radio/.test(element.type) ? [...(element.labels ?? [])] : [];
  return (!shown(element) || covering(element) ? labels.find(shown) : null) ?? element;
}

/** @param {HTMLElement} element @returns {Element | null} */
function covering(element) {
  const box = element.getClientRects()[0];
  const root = /** @type {Document | ShadowRoot} */ (element.getRootNode());
  const top = box ? root.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) : null;
  return !top || element.contains(top) ? null : top;
}

/** @param {Element} element @returns {boolean} */
const disabled = (element) => element.matches(":disabled") || element.closest("[aria-disabled=true]") !== null;

/** The parent as it is drawn, also across web components. @param {Element} element @returns {HTMLElement | null} */
function parentOf(element) {
  const root = element.getRootNode();
  const host = root instanceof ShadowRoot ? /** @type {HTMLElement} */ (root.host) : null;
  return element.assignedSlot ?? element.parentElement ?? host;
}

/** @param {Element} element @returns {Generator<HTMLElement>} */
function* ancestors(element) {
  for (let parent = parentOf(element); parent; parent = parentOf(parent)) yield parent;
}

/** @param {Node} root @returns {Text[]} */
function textNodes(root) {
  const nodes = [];
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) nodes.push(/** @type {Text} */ (walker.currentNode));
  return nodes;
}

/** The words that a person reads in an element, with what its fields show. @param {Node} node @returns {string} */
function readable(node) {
  if (node instanceof HTMLSelectElement) return ` ${node.selectedOptions[0]?.text ?? ""} `;
  if (node instanceof HTMLInputElement) return /text|number/.test(node.type) ? ` ${node.value} ` : "";
  if (!(node instanceof HTMLElement)) return node instanceof Text ? node.data : "";
  if (!node.checkVisibility({ visibilityProperty: true }) && getComputedStyle(node).display !== "contents") return "";
  return ` ${[...(node.shadowRoot ?? node).childNodes].map(readable).join("")} `;
}

/** @param {Element} element @param {...string} names */
function fire(element, ...names) {
  for (const name of names) element.dispatchEvent(new Event(name, { bubbles: true }));
}
