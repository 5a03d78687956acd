// @ts-check
// Finds what a step names, by its label, its words or a selector.

/** Text without that of the fields inside, as in a label that wraps a list. @param {Node} node @returns {string} */
function ownText(node) {
  if (node instanceof Element && node.matches("select, textarea, script, style")) return "";
  return node.nodeType === Node.TEXT_NODE ? (node.textContent ?? "") : [...node.childNodes].map(ownText).join("");
}

/**
 * The text beside a field that has no label, as in forms laid out with tables: after a box to tick, and before any
 * other field.
 * @param {HTMLElement} field @returns {string}
 */
function textBeside(field) {
  const side = field.matches("[type=checkbox], [type=radio]") ? "nextSibling" : "previousSibling";
  /** @type {Node | null} */
  let node = field;
  for (let depth = 0; node && depth < 4; depth++, node = node.parentNode) {
    for (let near = node[side]; near; near = near[side]) {
      if (near instanceof Element && (near.matches(FIELDS) || near.querySelector(FIELDS))) return "";
      if (tidy(ownText(near))) return ownText(near);
    }
  }
  return "";
}

/** What a field may be called, best first. @param {HTMLElement} field @returns {string[]} */
function labelsOf(field) {
  const input = /** @type {HTMLInputElement} */ (field);
  const labels = [...(input.labels ?? [])].map(ownText);
  const referred = (field.getAttribute("aria-labelledby") ?? "")
    .split(" ")
    .map((id) => document.getElementById(id)?.textContent);
  const named = [...labels, referred.join(" "), field.getAttribute("aria-label")].map(tidy).filter(Boolean);
  const hints = ["placeholder", "title", "name", "id"].map((name) => field.getAttribute(name));
  return [...named, named.length ? "" : textBeside(field), ...hints].map(tidy).filter(Boolean);
}

/** What an element may be called by its looks. @param {HTMLElement} element @returns {string[]} */
function textsOf(element) {
  const value = element instanceof HTMLInputElement && /submit|button|reset/.test(element.type) ? element.value : "";
  const hints = ["aria-label", "title", "alt"].map((name) => element.getAttribute(name));
  return [value, element.textContent, ...hints, element.querySelector(":scope > img")?.getAttribute("alt")]
    .map(tidy)
    .filter(Boolean);
}

/** @param {HTMLElement} table @returns {string[]} */
const namesOfTable = (table) =>
  [
    table.querySelector("caption")?.textContent,
    table.getAttribute("aria-label"),
    table.id,
    ...rowsOf(table, 3)
      .filter((row, i) => i === 0 || row.heading)
      .flatMap((row) => row.cells),
    ...(table instanceof HTMLTableElement ? [] : queryAll("[role=columnheader]", table).map(cellText)),
  ]
    .map(tidy)
    .filter(Boolean);

/** Whether part is in text as whole words. @param {string} text @param {string} part @returns {boolean} */
function containsWords(text, part) {
  const at = text.indexOf(part);
  const joined = (/** @type {number} */ i) => /^[\p{L}\p{N}]{2}$/u.test(text.slice(Math.max(i - 1, 0), i + 1));
  return at >= 0 && !joined(at) && !joined(at + part.length);
}

/**
 * A kind of element to search, and the names by which each is known.
 * @typedef {{css: string, namesOf: (element: HTMLElement) => string[], isPlainText?: boolean}} Pool
 */

/**
 * The visible elements of the best rank that has any. A name that is equal beats one that only
 * holds the words, and a button beats plain text.
 * @param {Target} target @param {Purpose} purpose @param {boolean} hiddenToo
 * @returns {{rank: number, elements: HTMLElement[]}}
 */
function bestMatches(target, purpose, hiddenToo = false) {
  const isVisible = (/** @type {HTMLElement} */ element) => hiddenToo || isShown(visiblePart(element));
  if (target.css) {
    const elements = queryAll(target.css).map((e) => (purpose === "table" && !e.matches(TABLES) ? tableIn(e) : e));
    return { rank: 0, elements: elements.filter(isVisible) };
  }

  const sought = fold(target.label || target.text);
  const isEqual = (/** @type {string} */ name) => name === sought;
  const hasWords = (/** @type {string} */ name) => containsWords(name, sought);
  // Text that only a script or a hidden child holds is not on the page.
  const showsText = (/** @type {HTMLElement} */ e) => !e.textContent?.trim() || fold(e.innerText).includes(sought);

  let rank = 0;
  for (const fits of [isEqual, hasWords]) {
    for (const { css, namesOf, isPlainText } of poolsFor(target, purpose)) {
      const named = queryAll(css).filter((e) => !sought || namesOf(e).some((name) => fits(fold(name))));
      const elements = innermost(named.filter((e) => isVisible(e) && (!isPlainText || showsText(e))));
      if (purpose === "table" && !target.nth) elements.sort((a, b) => b.innerText.length - a.innerText.length);
      if (elements.length) return { rank, elements };
      rank++;
    }
  }
  const cards = purpose === "table" && sought ? listLabelled(sought) : null;
  return { rank, elements: cards ? [cards] : [] };
}

/**
 * Whether an element is drawn as switched off. That is only a hint: a class may say anything.
 * @param {HTMLElement} element @param {Target} target @returns {boolean}
 */
function looksDisabled(element, target) {
  const classes = [...element.classList, ...(element.parentElement?.classList ?? [])];
  const style = getComputedStyle(element);
  const plainText = !element.closest(BUTTONS) && style.cursor !== "pointer" && !target.css;
  return plainText || style.cursor === "not-allowed" || classes.some((name) => /^([\w-]*[-_])?disabled$/i.test(name));
}

Object.assign(api, {
  /**
   * Finds an element for the calls that follow, and describes it as match in find.go expects.
   * @param {Target} target @param {Purpose} purpose
   * @returns {{found: boolean, rank?: number, disabled?: boolean, looksDisabled?: boolean, password?: boolean}}
   */
  find(target, purpose) {
    const { rank, elements } = bestMatches(target, purpose);
    const element = target.nth ? elements[target.nth - 1] : (elements.find((e) => !isDisabled(e)) ?? elements[0]);
    if (!element) return { found: false };
    found = element;
    const untouchable =
      !element.matches(FIELDS) && getComputedStyle(element.closest(BUTTONS) ?? element).pointerEvents === "none";
    return {
      found: true,
      rank,
      disabled: isDisabled(element) || (untouchable && purpose === "click"),
      looksDisabled: looksDisabled(element, target),
      password: element.matches("[type=password]"),
    };
  },

  /** Whether the page has such a button, shown or not. @param {Target} target @returns {boolean} */
  hasButton: (target) =>
    bestMatches(target, "click", true).elements.some((e) => target.css !== "" || e.closest(BUTTONS) !== null),

  /** Where the element is, once it is in view. @returns {string} */
  place() {
    found.scrollIntoView({ block: "nearest", inline: "nearest", behavior: "instant" });
    return JSON.stringify(found.getBoundingClientRect());
  },

  /** The words on what was found. @returns {string} */
  words: () => tidy(readableText(found)),

  /** What could have been meant. @param {Target} target @param {Purpose} purpose @returns {string[]} */
  candidates(target, purpose) {
    const isTable = purpose === "table";
    let pool = { css: `${BUTTONS}, h1, h2, h3`, namesOf: textsOf };
    if (isTable) pool = { css: TABLES, namesOf: namesOfTable };
    else if (purpose === "field" || target.label) pool = { css: FIELDS, namesOf: labelsOf };

    if (target.css) {
      return queryAll(`${pool.css}, [id]`)
        .filter(isShown)
        .map((e) => (e.id ? `#${e.id}` : [e.localName, ...e.classList].join(".")));
    }
    const namesEach = isTable ? 20 : 1;
    return queryAll(pool.css)
      .filter((e) => isShown(visiblePart(e)))
      .flatMap((e) => pool.namesOf(e).slice(0, namesEach))
      .slice(0, 2000);
  },

  /** Scrolls to the element, and returns what lies over it, if anything. @returns {string} */
  reveal() {
    found.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
    const top = coverOf(visiblePart(found));
    return top ? tidy(/** @type {HTMLElement} */ (top).innerText).slice(0, 80) || `<${top.localName}>` : "";
  },

  /** Where to click what was found. @returns {HTMLElement} */
  visiblePart: () => visiblePart(found),
});

/** The kinds of element to search, best first. @param {Target} target @param {Purpose} purpose @returns {Pool[]} */
function poolsFor(target, purpose) {
  const fields = { css: FIELDS, namesOf: labelsOf };
  const buttons = { css: BUTTONS, namesOf: textsOf };
  if (purpose === "table") return [{ css: TABLES, namesOf: namesOfTable }];
  if (purpose === "field") return [fields];
  if (target.label) return [fields, buttons];
  return [buttons, { css: "body *:not(script, style)", namesOf: textsOf, isPlainText: true }];
}
