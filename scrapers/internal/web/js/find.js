// @ts-check
// Finds what a step names, by its label, its words or a selector.

/** Text without that of the fields inside, as in a label that wraps a list. @param {Node} node @returns {string} */
function ownText(node) {
  if (node instanceof Element && node.matches("select, textarea, script, style")) return "";
  return node.nodeType === Node.TEXT_NODE ? (node.textContent ?? "") : [...node.childNodes].map(ownText).join("");
}

/**
 * The text just before a field that has no label, as in forms laid out with tables.
 * @param {HTMLElement} field @returns {string}
 */
function textBeside(field) {
  const after = field.matches("[type=checkbox], [type=radio]");
  /** @type {Node | null} */
  let node = field;
  for (let depth = 0; node && depth < 4; depth++, node = node.parentNode) {
    for (
      let near = after ? node.nextSibling : node.previousSibling;
      near;
      near = after ? near.nextSibling : near.previousSibling
    ) {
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
    ...(table instanceof HTMLTableElement ? [] : all("[role=columnheader]", table).map(cellText)),
  ]
    .map(tidy)
    .filter(Boolean);

/** Whether part is in text as whole words. @param {string} text @param {string} part @returns {boolean} */
function holds(text, part) {
  const at = text.indexOf(part);
  const joined = (/** @type {number} */ i) => /^[\p{L}\p{N}]{2}$/u.test(text.slice(Math.max(i - 1, 0), i + 1));
  return at >= 0 && !joined(at) && !joined(at + part.length);
}

/**
 * The visible elements of the best rank that has any. A name that is equal beats one that only
 * holds the words, and a button beats plain text.
 * @param {Target} target @param {Purpose} purpose @param {boolean} hiddenToo
 * @returns {{rank: number, elements: HTMLElement[]}}
 */
function matches(target, purpose, hiddenToo = false) {
  const visible = (/** @type {HTMLElement} */ element) => hiddenToo || shown(face(element));
  if (target.css) {
    const elements = all(target.css).map((e) => (purpose === "table" && !e.matches(TABLES) ? tableIn(e) : e));
    return { rank: 0, elements: elements.filter(visible) };
  }
  const sought = fold(target.label || target.text);
  /** @type {[string, (element: HTMLElement) => string[]][]} */
  let pools = [
    [BUTTONS, textsOf],
    ["body *:not(script, style)", textsOf],
  ];
  if (purpose === "table") pools = [[TABLES, namesOfTable]];
  else if (purpose === "field") pools = [[FIELDS, labelsOf]];
  else if (target.label)
    pools = [
      [FIELDS, labelsOf],
      [BUTTONS, textsOf],
    ];

  let rank = 0;
  for (const fits of [
    (/** @type {string} */ name) => name === sought,
    (/** @type {string} */ name) => holds(name, sought),
  ]) {
    for (const [css, names] of pools) {
      let elements = all(css).filter((e) => !sought || names(e).some((name) => fits(fold(name))));
      // Text that only a script or a hidden child holds is not on the page.
      elements = elements.filter(
        (e) =>
          visible(e) &&
          (css !== pools[1]?.[0] ||
            target.label !== "" ||
            !e.textContent?.trim() ||
            fold(e.innerText).includes(sought)),
      );
      const wrappers = new Set(elements.flatMap((e) => [...ancestors(e)]));
      elements = elements.filter((e) => !wrappers.has(e));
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
  /** @param {Target} target @param {Purpose} purpose */
  find(target, purpose) {
    const { rank, elements } = matches(target, purpose);
    const element = target.nth ? elements[target.nth - 1] : (elements.find((e) => !disabled(e)) ?? elements[0]);
    if (!element) return { found: false };
    found = element;
    const untouchable =
      !element.matches(FIELDS) && getComputedStyle(element.closest(BUTTONS) ?? element).pointerEvents === "none";
    return {
      found: true,
      rank,
      disabled: disabled(element) || (untouchable && purpose === "click"),
      inert: looksDisabled(element, target),
      password: element.matches("[type=password]"),
    };
  },

  /** Whether the page has such a button, shown or not. @param {Target} target @returns {boolean} */
  hasButton: (target) =>
    matches(target, "click", true).elements.some((e) => target.css !== "" || e.closest(BUTTONS) !== null),

  /** Where the element is, once it is in view. @returns {string} */
  place() {
    found.scrollIntoView({ block: "nearest", inline: "nearest", behavior: "instant" });
    return JSON.stringify(found.getBoundingClientRect());
  },

  /** @returns {string} */
  words: () => tidy(readable(found)),

  /** What could have been meant. @param {Target} target @param {Purpose} purpose @returns {string[]} */
  candidates(target, purpose) {
    const css = purpose === "table" ? TABLES : purpose === "field" || target.label ? FIELDS : `${BUTTONS}, h1, h2, h3`;
    if (target.css)
      return all(`${css}, [id]`)
        .filter(shown)
        .map((e) => (e.id ? `#${e.id}` : [e.localName, ...e.classList].join(".")));
    const names = css === TABLES ? namesOfTable : css === FIELDS ? labelsOf : textsOf;
    return all(css)
      .filter((e) => shown(face(e)))
      .flatMap((e) => names(e).slice(0, css === TABLES ? 20 : 1))
      .slice(0, 2000);
  },

  /** Scrolls to the element, and returns what lies over it, if anything. @returns {string} */
  reveal() {
    found.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
    const top = covering(face(found));
    return top ? tidy(/** @type {HTMLElement} */ (top).innerText).slice(0, 80) || `<${top.localName}>` : "";
  },

  /** @returns {HTMLElement} */
  face: () => face(found),
});
