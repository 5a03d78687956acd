// @ts-check
// Reads the rows that a table or a grid has drawn.

/** @typedef {{element: HTMLElement, cells: string[], heading: boolean}} Row */

const CELLS = "[role=cell], [role=gridcell], [role=columnheader], [role=rowheader]";

/**
 * What a person reads in a cell: of a list only its choice, and of an icon its name.
 * @param {HTMLElement} cell @returns {string}
 */
function cellText(cell) {
  const list = cell.querySelector("select");
  if (list) return tidy(list.selectedOptions[0]?.text);
  const input = /** @type {HTMLInputElement | null} */ (
    cell.querySelector("input:is(:not([type]), [type=text], [type=date], [type=time], [type=number])")
  );
  const icon = cell.querySelector("[alt], [aria-label], [title]");
  const slotted = cell
    .querySelector("slot")
    ?.assignedElements()
    .map((e) => /** @type {HTMLElement} */ (e).innerText)
    .join(" ");
  return (
    tidy(cell.innerText) ||
    tidy(slotted) ||
    tidy(input?.value) ||
    tidy(icon?.getAttribute("alt") ?? icon?.ariaLabel ?? icon?.getAttribute("title"))
  );
}

/**
 * The table in an element, or the element itself where it is a list of cards.
 * @param {HTMLElement} element @returns {HTMLElement}
 */
function tableIn(element) {
  const tables = queryAll(TABLES, element).filter(isShown);
  if (tables.length > 1 && twinsOf(tables[0]).some((twin) => tables.includes(twin))) return element;
  const fullest = Math.max(...tables.map((table) => rowElements(table).length));
  const body = tables.findLast((table) => rowElements(table).length === fullest);
  const isItsHeader = (/** @type {HTMLElement} */ table) => {
    const filled = rowsOf(table, 5).filter((row) => row.cells.some(Boolean));
    return filled.length === 1 && !filled[0].heading && rowsUnder(filled[0]).some((row) => body?.contains(row.element));
  };
  const hasHeader = body && rowElements(body).slice(0, 3).some(isHeading);
  return (hasHeader ? body : (tables.find(isItsHeader) ?? body)) ?? element;
}

/** @param {HTMLElement} table @returns {HTMLElement[]} */
function rowElements(table) {
  const rows = table instanceof HTMLTableElement ? [...table.rows] : queryAll("[role=row], tr", table);
  return rows.filter((row) => row.checkVisibility() || getComputedStyle(row).display === "contents");
}

/** @param {HTMLElement} row @returns {HTMLElement[]} */
const cellElements = (row) => (row instanceof HTMLTableRowElement ? [...row.cells] : queryAll(CELLS, row));

/** @param {HTMLElement} row @returns {boolean} */
function isHeading(row) {
  const cells = cellElements(row);
  const names = cells.filter((cell) => cell.matches("th:not([scope=row]), [role=columnheader]"));
  return row.parentElement?.localName === "thead" || (names.length > 0 && 2 * names.length > cells.length);
}

/** Whether a row is only the empty boxes in which to filter the columns. @param {HTMLElement} row @returns {boolean} */
function isFilterRow(row) {
  const textBoxes = "input:not([type=checkbox], [type=radio], [type=hidden])";
  const boxes = /** @type {HTMLInputElement[]} */ (queryAll(textBoxes, row));
  return (
    boxes.length > 0 &&
    boxes.every((box) => box.value === "") &&
    !cellElements(row).some((cell) => !cell.querySelector("select") && tidy(cell.innerText))
  );
}

/**
 * Where a row is drawn. One with no box of its own lies where its cells do.
 * @param {HTMLElement} row @returns {DOMRect}
 */
function boxOf(row) {
  const box = row.getBoundingClientRect();
  return box.height > 0 ? box : (row.firstElementChild?.getBoundingClientRect() ?? box);
}

/** @param {HTMLElement} table @param {number} limit @returns {Row[]} */
function rowsOf(table, limit = Infinity) {
  const rows = rowElements(table)
    .slice(0, limit)
    .filter((row, i) => i > 3 || !isFilterRow(row));
  const numbered = rows.length > 0 && rows.every((row) => cellElements(row).every((cell) => cell.ariaColIndex));
  if (table instanceof HTMLTableElement) return plainRows(rows);
  // A grid may put its header after its body in the page.
  return (numbered ? numberedRows(rows) : plainRows(rows)).sort((a, b) => Number(b.heading) - Number(a.heading));
}

/** Rows whose cells stand in order, and may span columns and rows. @param {HTMLElement[]} rows @returns {Row[]} */
function plainRows(rows) {
  /** Cells that reach down from earlier rows, by column. @type {{text: string, rows: number}[]} */
  const above = [];
  return rows.map((element) => {
    /** @type {string[]} */
    const cells = [];
    const carry = () => {
      while (above[cells.length]?.rows > 0) {
        const spanning = above[cells.length];
        cells.push(spanning.text);
        spanning.rows--;
      }
    };
    for (const cell of cellElements(element)) {
      carry();
      const { colSpan = 1, rowSpan = 1 } = /** @type {HTMLTableCellElement} */ (cell);
      for (let i = 0; i < colSpan; i++) {
        const text = i ? "" : cellText(cell);
        above[cells.length] = { text, rows: rowSpan - 1 };
        cells.push(text);
      }
    }
    carry();
    return { element, cells, heading: isHeading(element) };
  });
}

/**
 * Rows whose cells say which column they are in. A grid draws those in any order, and draws a row in
 * several parts where columns are frozen.
 * @param {HTMLElement[]} parts @returns {Row[]}
 */
function numberedRows(parts) {
  const headings = parts.filter(isHeading);
  const numbers = (headings.length ? headings : parts).flatMap(cellElements).map((cell) => Number(cell.ariaColIndex));
  const columns = [...new Set(numbers)].sort((a, b) => a - b);
  /** @type {Map<string | HTMLElement, Row>} */
  const rows = new Map();
  for (const element of parts.filter((part) => cellElements(part).length > 0)) {
    const key = element.ariaRowIndex ? `${isHeading(element)} ${element.ariaRowIndex}` : element;
    const row = rows.get(key) ?? { element, cells: columns.map(() => ""), heading: isHeading(element) };
    rows.set(key, row);
    for (const cell of cellElements(element)) {
      const column = columns.indexOf(Number(cell.ariaColIndex));
      if (column >= 0) row.cells[column] = tidy(cell.innerText) ? cellText(cell) : row.cells[column] || cellText(cell);
    }
  }
  return [...rows.values()];
}

/**
 * The rows, also where the header stands in a table of its own so that the body can scroll.
 * @param {HTMLElement} table @returns {Row[]}
 */
function wholeTable(table) {
  const filled = (/** @type {Row[]} */ rows) => rows.filter((row) => row.cells.some(Boolean));
  const rows = rowsOf(table);
  const own = filled(rows);
  const isNested = (/** @type {HTMLElement} */ e) => e !== table && (e.contains(table) || table.contains(e));
  const tables = queryAll(TABLES).filter((e) => isShown(e) && !isNested(e));
  const [before, after] = [-1, 1].map((step) => tables[tables.indexOf(table) + step]);
  if (after && own.length > 0 && (own.length === 1 || own.every((row) => row.heading))) {
    const body = filled(rowsOf(after)).filter((row) => String(row.cells) !== String(own[0].cells));
    if (body[0]?.cells.length === own[0].cells.length)
      return [...own.map((row) => ({ ...row, heading: true })), ...body];
  }
  if (before && !own.some((row) => row.heading)) {
    const head = filled(rowsOf(before, 5));
    if (head.length > 0 && head.every((row) => row.heading) && head[0].cells.length === own[0]?.cells.length)
      return [...head, ...rows];
  }
  return rows;
}
