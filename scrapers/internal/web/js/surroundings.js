// @ts-check
// Reads what a page says around its table: totals, pagers, and signs that it is still loading.

const SPINNERS =
  "[role=progressbar]:not([aria-valuenow]), progress:not([value]), [class*=spinner i], " +
  "[class*=skeleton i], [class*=loading-overlay i]";
const PAGERS = "[class*=pagin i], [class*=pager i], [class*=paging i], [aria-label*=pagin i]";
const NO_STATEMENTS =
  "aside, script, style, select, button, a[href], [role=button], [role=combobox], [role=listbox], " +
  "[role=menu], [role=tab], [role=row]:has([role=gridcell])";
const PREVIOUS_WORDS =
  /prev|zurück|vorherige|précédent|anterior|precedente|vorige|назад|上一|前へ|이전|^[‹«<←]$/i;
const NEXT_WORDS = new RegExp(
  "^(next( page)?|(load|show|view) (more|all).*|more|weiter|nächste( seite)?|mehr (laden|anzeigen)|" +
    "suivante?|page suivante|siguiente|próxim[ao]|seguinte|successiv[ao]|avanti|volgende|nästa|następna|" +
    "далее|следующая|下一[页頁]|加载更多|次へ|다음)?\\s*[›»>→]?$",
  "i",
);

/**
 * The page's text before the robot's last input, or null if it has given none to this document.
 * @type {string | null}
 */
let textBeforeInput = null;

/**
 * Whether an element is, or holds, a table of data other than the one being read.
 * @param {Element} element @returns {boolean}
 */
function holdsOtherTable(element) {
  const tables = /** @type {HTMLElement[]} */ (element.matches(TABLES) ? [element] : queryAll(TABLES, element));
  const own = grid.rows[0]?.element ?? grid.element;
  return tables.some(
    (table) =>
      isShown(table) && !table.contains(own) && rowElements(table).filter((row) => tidy(row.textContent)).length > 2,
  );
}

/**
 * The parts of the page that belong with the table: its neighbours, outwards, up to any other table.
 * What lies between another table and this one is taken for the other's.
 * @returns {{before: Element[], after: Element[]}}
 */
function neighbours() {
  /** @type {Element[]} */ const before = [];
  /** @type {Element[]} */ const after = [];
  for (const element of [grid.element, ...ancestors(grid.element)]) {
    if (element.matches("body, main, dialog, [role=main], [role=dialog]")) break;
    const siblings = [...(element.parentNode?.children ?? [])];
    const earlier = siblings.slice(0, siblings.indexOf(element));
    const later = siblings.slice(siblings.indexOf(element) + 1);
    const otherAfter = later.findIndex(holdsOtherTable);
    const otherBefore = earlier.some(holdsOtherTable);
    after.push(...(otherAfter < 0 ? later : later.slice(0, otherAfter)));
    if (!otherBefore) before.push(...earlier);
    if (otherBefore || otherAfter >= 0) break;
  }
  return { before, after };
}

/**
 * Whether an element can state nothing about the table: it is a row, a line of sums, or a control.
 * @param {HTMLElement} element @returns {boolean}
 */
function isNoStatement(element) {
  const isSums =
    element.matches("tfoot > tr") && cellElements(element).filter((cell) => tidy(cell.innerText)).length > 1;
  return (isSums && !element.querySelector(BUTTONS)) || element.matches(NO_STATEMENTS);
}

/**
 * The short texts in some elements, whole and in parts, but for the table's own rows.
 * @param {Element[]} elements @returns {string[]}
 */
function shortTexts(elements) {
  const rows = new Set(grid?.rows.map((row) => row.element));
  /** @type {Set<string>} */
  const texts = new Set();
  const visit = (/** @type {Node} */ element) => {
    if (!(element instanceof HTMLElement) || rows.has(element) || isNoStatement(element)) return;
    const isWrapper =
      element.matches("table, tfoot") ||
      (element.children.length === 1 && element.children[0].textContent === element.textContent);
    if (!isWrapper && (element.textContent ?? "").length < 1000) {
      const text = tidy(readableText(element));
      // A lone number in a control is a choice, such as the size of a page.
      const isChoice = element.querySelector(`${FIELDS}, button`) && (text.match(/\d[\d,.]*/g) ?? []).length < 2;
      if (text.length <= 160 && !isChoice) texts.add(text);
    }
    for (const node of (element.shadowRoot ?? element).childNodes) {
      if (node instanceof Text && /\d/.test(node.data) && !element.matches("label")) texts.add(tidy(node.data));
      visit(node);
    }
  };
  elements.forEach(visit);
  return [...texts].filter(Boolean);
}

/**
 * The buttons in some elements that are neither switched off nor look it.
 * @param {Element[]} elements @returns {HTMLElement[]}
 */
function workingButtons(elements) {
  const byWords = { label: "", text: "", css: "", nth: 0 };
  const buttons = /** @type {HTMLElement[]} */ (elements).flatMap((e) =>
    e.matches(BUTTONS) ? [e] : queryAll(BUTTONS, e),
  );
  return buttons.filter((e) => isShown(e) && !isDisabled(e) && !looksDisabled(e, byWords));
}

Object.assign(api, {
  /** The texts around the table that have a number in them. @returns {string[]} */
  statements() {
    const { before, after } = neighbours();
    const loose = [...(grid.element.parentNode?.childNodes ?? [])]
      .filter((node) => node instanceof Text)
      .map((node) => tidy(node.data));
    return [...shortTexts([...before, grid.element, ...after]), ...loose].filter((text) => /\p{Nd}/u.test(text));
  },

  /** The words on a working button, under the table, that leads to more of it. @returns {string} */
  pager() {
    const isVague = (/** @type {string} */ text) => text.length <= 1 || fold(text) === "more";
    for (const button of workingButtons(neighbours().after)) {
      const names = textsOf(button);
      const inPager = button.closest(PAGERS) !== null;
      // Outside a pager, a bare arrow, "more" or "2" may lead anywhere.
      const leadsOn = (/** @type {string} */ text) =>
        inPager ? NEXT_WORDS.test(text) || text === "2" : NEXT_WORDS.test(text) && !isVague(text);
      const name = names.find(leadsOn);
      if (name || button.matches("[rel=next]")) return name ?? names[0] ?? "next";
    }
    const lists = /** @type {HTMLSelectElement[]} */ (neighbours().after.flatMap((e) => queryAll("select", e)));
    const countsPages = (/** @type {HTMLSelectElement} */ list) =>
      list.length > 1 &&
      [...list.options].every((option, i) => option.text.match(/\d+/)?.[0] === String(i + 1)) &&
      /pag|seite|页/i.test(labelsOf(list).join() + list.options[0].text);
    return lists.some(countsPages) ? "a list of pages" : "";
  },

  /** Finds a working button to the page before, beside the "next" that was found. @returns {boolean} */
  findPrevious() {
    const around = [...ancestors(found)]
      .slice(0, 3)
      .filter((e) => !e.querySelector(TABLES) || e === found.parentElement);
    const leadsBack = (/** @type {HTMLElement} */ e) =>
      !e.closest(TABLES) && textsOf(e).some((name) => PREVIOUS_WORDS.test(name));
    const button = workingButtons(around).find(leadsBack);
    if (button) found = button;
    return button !== undefined;
  },

  /** Remembers the page's text for unchanged. @returns {void} */
  noteInput() {
    textBeforeInput = document.body?.innerText ?? "";
  },

  /** Whether the table reads as it did before the last input. @returns {boolean} */
  unchanged: () => textBeforeInput !== null && textBeforeInput.includes(grid.element.innerText.trim()),

  /**
   * What may be signs of loading: whether something spins, and the short texts that are no data.
   * @returns {{spinning: boolean, texts: string[]}}
   */
  signs() {
    const rows = new Set(grid?.rows.filter((row) => row.cells.filter(Boolean).length > 1).map((row) => row.element));
    // The "Loading" at the foot of an endless list means nothing until it is scrolled to.
    const inView = (/** @type {HTMLElement} */ e) =>
      isShown(e) && e.checkVisibility({ opacityProperty: true }) && e.getBoundingClientRect().top < innerHeight;
    const isNotice = (/** @type {HTMLElement} */ e) =>
      !rows.has(e) &&
      ![...ancestors(e)].some((outer) => rows.has(outer)) &&
      !e.closest("a, th, label, option, [role=columnheader], [role=tab]") &&
      inView(e);
    const short = textNodes(document.body ?? document).filter(
      (node) => node.length < 80 && /\p{L}{2}/u.test(node.data),
    );
    const texts = short
      .filter((node) => node.parentElement && isNotice(node.parentElement))
      .map((node) => tidy(node.data));
    const moves = (/** @type {HTMLElement} */ e) =>
      e.matches("progress") || e.getAnimations({ subtree: true }).some((one) => one.playState === "running");
    const spinning = queryAll(SPINNERS).some((e) => inView(e) && moves(e));
    return { spinning, texts: [...new Set(texts)].slice(0, 2000) };
  },
});
