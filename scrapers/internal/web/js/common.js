// @ts-check
// What the other scripts share. Go joins all the files of this folder into one function, which runs in
// an isolated world of each frame, where the page's own scripts can neither see nor break it.
//
// Go calls the functions of api by name, through frame.call in frames.go. Elements cannot be passed to Go, so three
// variables carry them from one call to the next: found (below), field (fields.js) and grid (grid.js).

/** @typedef {{label: string, text: string, css: string, nth: number}} Target */
/** @typedef {"any" | "field" | "click" | "table"} Purpose */

/** The functions that Go calls. Each file adds its own. */
const api = {};

const FIELDS =
  "input:not([type=hidden]), select, textarea, [contenteditable=''], [contenteditable=true], " +
  "[role=textbox], [role=combobox], [role=checkbox]";
const BUTTONS =
  "a, button, summary, input[type=submit], input[type=button], input[type=image], input[type=reset], " +
  "[role=button], [role=link], [role=menuitem], [role=tab], [role=option], [onclick]";
const GRIDS = "[role=grid], [role=table], [role=treegrid]";
// A grid may be built of several tables, which it marks as being only for its looks.
const TABLES = `${GRIDS}, table:not(:is(${GRIDS}) :is([role=presentation], [role=none]))`;

/** The element of the last successful find, which the next call acts on. @type {HTMLElement} */
let found;

/** Trims a text, and makes each run of spaces one. @param {string | null | undefined} text @returns {string} */
const tidy = (text) => (text ?? "").replace(/\s+/g, " ").trim();

/**
 * A text as it is compared: in lower case, and without the colon or star that ends a label.
 * @param {string | null | undefined} text @returns {string}
 */
const fold = (text) =>
  tidy(text)
    .toLowerCase()
    .replace(/[\s:*]+$/, "") || tidy(text);

/** Every match, also inside web components. @param {string} css @param {ParentNode} root @returns {HTMLElement[]} */
function queryAll(css, root = document) {
  const matches = /** @type {HTMLElement[]} */ ([...root.querySelectorAll(css)]);
  for (const element of root.querySelectorAll("*")) {
    if (element.shadowRoot) matches.push(...queryAll(css, element.shadowRoot));
  }
  return matches;
}

/** @param {Element} element @returns {boolean} */
function isShown(element) {
  const box = element.getBoundingClientRect();
  return box.width > 0 && box.height > 0 && element.checkVisibility({ visibilityProperty: true });
}

/**
 * What a person clicks to work an element: itself, or the label of a styled box that is hidden behind it.
 * @param {HTMLElement} element @returns {HTMLElement}
 */
function visiblePart(element) {
  if (isShown(element) && !coverOf(element)) return element;
  const isBox = element instanceof HTMLInputElement && /checkbox|radio/.test(element.type);
  const labels = isBox ? [...(element.labels ?? [])] : [];
  return labels.find(isShown) ?? element;
}

/** What lies over the middle of an element, if anything. @param {HTMLElement} element @returns {Element | null} */
function coverOf(element) {
  const box = element.getClientRects()[0];
  const root = /** @type {Document | ShadowRoot} */ (element.getRootNode());
  const top = box ? root.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) : null;
  return !top || element.contains(top) ? null : top;
}

/** @param {Element} element @returns {boolean} */
const isDisabled = (element) => element.matches(":disabled") || element.closest("[aria-disabled=true]") !== null;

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

/**
 * Those of some elements that hold none of the others.
 * @param {HTMLElement[]} elements @returns {HTMLElement[]}
 */
function innermost(elements) {
  const wrappers = new Set(elements.flatMap((e) => [...ancestors(e)]));
  return elements.filter((e) => !wrappers.has(e));
}

/** @param {Node} root @returns {Text[]} */
function textNodes(root) {
  const nodes = [];
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) nodes.push(/** @type {Text} */ (walker.currentNode));
  return nodes;
}

/** The words that a person reads in an element, with what its fields show. @param {Node} node @returns {string} */
function readableText(node) {
  if (node instanceof HTMLSelectElement) return ` ${node.selectedOptions[0]?.text ?? ""} `;
  if (node instanceof HTMLInputElement) return /text|number/.test(node.type) ? ` ${node.value} ` : "";
  if (!(node instanceof HTMLElement)) return node instanceof Text ? node.data : "";
  if (!node.checkVisibility({ visibilityProperty: true }) && getComputedStyle(node).display !== "contents") return "";
  return ` ${[...(node.shadowRoot ?? node).childNodes].map(readableText).join("")} `;
}

/** @param {Element} element @param {...string} names */
function fireEvents(element, ...names) {
  for (const name of names) element.dispatchEvent(new Event(name, { bubbles: true }));
}
