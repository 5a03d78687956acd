// @ts-check
// Looks at the table that is being read, and scrolls it. Many grids draw only the part that is in view.

/**
 * The table, and what has been learnt of it.
 * @type {{element: HTMLElement, css: string, columns: string[], rows: Row[]}}
 */
let grid;

/** @returns {Row[]} */
function drawnRows() {
  if (grid.element.matches(TABLES)) {
    const rows = wholeTable(grid.element);
    const filled = rows.filter((row) => row.cells.some(Boolean));
    const isBareHeader = filled.length === 1 || (filled.length > 0 && filled.every((row) => row.heading));
    const body = isBareHeader ? rowsUnder(filled[filled.length - 1]) : [];
    return body.length > 0 ? [...filled.map((row) => ({ ...row, heading: true })), ...body] : withFrozenColumns(rows);
  }
  const tables = queryAll(TABLES, grid.element).filter(isShown);
  if (tables.length > 1)
    return joinedTables([tables[0], ...twinsOf(tables[0]).filter((twin) => tables.includes(twin))]);
  const named = grid.css ? queryAll(grid.css).filter(isShown) : [];
  return cardRows(named.length > 1 ? named : cardsIn(grid.element), grid.columns);
}

/**
 * The rows of data, from the top down, which need not be their order in the page.
 * @param {Row[]} rows @returns {Row[]}
 */
function bodyOf(rows) {
  const first = rows.findIndex((row) => !row.heading);
  const body = (first < 0 ? [] : rows.slice(first)).filter((row) => row.element.parentElement?.localName !== "tfoot");
  const numbered = body.every((row) => row.element.ariaRowIndex);
  const place = new Map(
    body.map((row) => [row, numbered ? Number(row.element.ariaRowIndex) : Math.round(boxOf(row.element).top)]),
  );
  const isCards =
    !grid.element.matches(TABLES) && body.every((row) => getComputedStyle(row.element).position !== "absolute");
  return isCards ? body : body.sort((a, b) => Number(place.get(a)) - Number(place.get(b)));
}

/** @param {HTMLElement} element @param {"x" | "y"} axis @returns {boolean} */
function canScroll(element, axis) {
  const hidden = axis === "y" ? element.scrollHeight - element.clientHeight : element.scrollWidth - element.clientWidth;
  if (hidden < 2) return false;
  const overflow = getComputedStyle(element)[axis === "y" ? "overflowY" : "overflowX"];
  // A grid that draws its own scroll bar hides the browser's.
  const ownBar =
    overflow === "hidden" && hidden > 50 && (grid.element.contains(element) || !element.contains(grid.element));
  return element === document.scrollingElement || /auto|scroll/.test(overflow) || ownBar;
}

/** What scrolls the rows, innermost first. @param {"x" | "y"} axis @returns {HTMLElement[]} */
function scrollers(axis) {
  const row = grid.rows.at(-1)?.element ?? grid.element;
  const own = [...ancestors(row)].filter((e) => canScroll(e, axis));
  const isAriaGrid = grid.element.matches(TABLES) && !(grid.element instanceof HTMLTableElement);
  if (axis === "y" || !isAriaGrid) return own;
  // Where columns are frozen, the part of a row that moves lies elsewhere in the grid.
  const others = queryAll("div", grid.element).filter((e) => e.querySelector("[role=gridcell]") && canScroll(e, axis));
  return [...others, ...own];
}

/** How many pixels under the last row are kept for rows that are not drawn. @returns {number} */
function undrawnHeight() {
  const last = grid.rows.findLast((row) => row.cells.some(Boolean))?.element;
  if (!last?.parentElement) return 0;
  const lengthOf = (/** @type {HTMLElement} */ e) => e.textContent?.trim().length ?? 0;
  const ownLength = Math.max(lengthOf(last.parentElement), lengthOf(grid.element));
  let undrawn = 0;
  for (const box of ancestors(last)) {
    const holdsOtherText = !grid.element.contains(box) && lengthOf(box) > ownLength;
    if (holdsOtherText || box === document.body) break;
    if (canScroll(box, "y") || box.clientHeight > 2 * innerHeight) {
      const contentBottom = box.getBoundingClientRect().top - box.scrollTop + box.scrollHeight;
      undrawn = Math.max(undrawn, contentBottom - boxOf(last).bottom);
    }
  }
  return undrawn;
}

/** Whether the rows are wider than the cells that are drawn. @returns {boolean} */
function hasUndrawnColumns() {
  const [scroller] = scrollers("x");
  const row = grid.rows[0]?.element;
  if (!scroller || !row || !grid.element.matches(TABLES)) return false;
  const drawn = cellElements(row)
    .filter((cell) => cell.childNodes.length > 0)
    .reduce((sum, cell) => sum + cell.getBoundingClientRect().width, 0);
  return drawn < Math.min(scroller.scrollWidth, Math.max(row.scrollWidth, row.parentElement?.scrollWidth ?? 0)) - 50;
}

/** @param {HTMLElement} scroller @param {number} left @param {number} top @returns {boolean} whether it moved */
function moveScroller(scroller, left, top) {
  const before = [scroller.scrollLeft, scroller.scrollTop].join();
  scroller.scrollBy({ left, top, behavior: "instant" });
  return before !== [scroller.scrollLeft, scroller.scrollTop].join();
}

/** Lets the page draw. A window that is not in front draws no frames. @returns {Promise<void>} */
const nextFrames = () =>
  new Promise((done) => {
    requestAnimationFrame(() => requestAnimationFrame(() => done()));
    setTimeout(done, 500);
  });

Object.assign(api, {
  /** Takes what was found as the table to read. @param {string} css that may name each card */
  takeTable(css) {
    if (grid?.element !== found) grid = { element: found, css, columns: [], rows: [] };
  },

  /**
   * The rows that are drawn, as drawnTable in drawn.go has them, or null if the table has been replaced.
   * @returns {Promise<object | null>}
   */
  async look() {
    await nextFrames();
    if (!grid?.element.isConnected) return null;
    found = grid.element;
    const rows = drawnRows();
    grid.rows = bodyOf(rows);
    const inBody = new Set(grid.rows);
    const scrolled = scrollers("y").reduce((sum, scroller) => sum + scroller.scrollTop, 0);
    const head = rows.filter((row) => row.heading && !inBody.has(row));
    const counted = grid.element.closest("[aria-rowcount]") ?? grid.element;
    const rowHeight = grid.rows[0] ? boxOf(grid.rows[0].element).height : 0;
    const filterRows = rowElements(grid.element).slice(0, 4).filter(isFilterRow).length;
    return {
      head: head.map((row) => row.cells),
      rows: grid.rows.map(({ element, cells }) => ({
        cells,
        index: Number(element.ariaRowIndex),
        top: boxOf(element).top + scrolled,
      })),
      foot: rows.filter((row) => !row.heading && !inBody.has(row)).map((row) => row.cells),
      claimedRows: Number(counted.ariaRowCount) - Math.max(head.length, 1) - filterRows,
      claimedColumns: Number(counted.ariaColCount),
      undrawnRows: undrawnHeight() > Math.max(3 * rowHeight, 100),
      undrawnColumns: hasUndrawnColumns(),
      twins: grid.element.matches(TABLES) ? twinsOf(grid.element).length : 0,
      busy: grid.element.closest("[aria-busy=true]") !== null,
    };
  },

  /**
   * Scrolls back to the first row, and with columns to the first column.
   * @param {boolean} columns @returns {boolean} whether the rows moved
   */
  rewind(columns) {
    const moved = scrollers("y").map((scroller) => moveScroller(scroller, 0, -scroller.scrollHeight));
    if (columns) moved.push(...scrollers("x").map((scroller) => moveScroller(scroller, -scroller.scrollWidth, 0)));
    return moved.includes(true);
  },

  /** Scrolls until the last rows that are drawn stand at the top. @returns {boolean} whether anything moved */
  scrollDown() {
    const row = (grid.rows.at(-3) ?? grid.rows[0])?.element;
    if (!row?.isConnected) return false;
    const box = boxOf(row);
    const outer = scrollers("y");
    const hasBar = (/** @type {HTMLElement} */ e) =>
      /auto|scroll/.test(getComputedStyle(e).overflowY) && !e.contains(grid.element);
    if (!outer.some(hasBar)) {
      // Some grids have no scroll bar of the browser's, and move their rows for the mouse's wheel.
      const deltaY = (box.top - boxOf(grid.rows[0].element).top) / 2;
      const wheel = new WheelEvent("wheel", { deltaY, bubbles: true, cancelable: true, composed: true });
      const gridTookIt = !row.dispatchEvent(wheel);
      if (gridTookIt) return true;
    }
    return outer.some((scroller) => {
      const top = scroller === document.scrollingElement ? 0 : scroller.getBoundingClientRect().top;
      if (box.bottom <= top - scroller.clientHeight) return false; // the table has been left far behind
      const toLastRows = box.top - top - 2 * box.height;
      return moveScroller(scroller, 0, toLastRows > box.height ? toLastRows : scroller.clientHeight / 2);
    });
  },

  /** @returns {boolean} whether anything moved */
  scrollRight: () =>
    scrollers("x").some((scroller) => moveScroller(scroller, Math.max(100, scroller.clientWidth * 0.6), 0)),
});
