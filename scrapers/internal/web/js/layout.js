// @ts-check
// Reads the parts of a grid that only their places on the screen tie to its header: a body that is
// drawn apart from it, and columns that are frozen in a table of their own.

/** How far apart two edges may be, in pixels, and still be in line. */
const IN_LINE = 3;

/** @param {number} a @param {number} b @returns {boolean} */
const inLine = (a, b) => Math.abs(a - b) <= IN_LINE;

/** The rows that are drawn under a header, with their cells in its columns. @param {Row} header @returns {Row[]} */
function rowsUnder(header) {
  const columns = cellElements(header.element).map((cell) => cell.getBoundingClientRect());
  const columnOf = (/** @type {HTMLElement} */ element) => {
    const box = element.getBoundingClientRect();
    return columns.findIndex(
      (column) => box.height > 0 && inLine(box.left, column.left) && inLine(box.right, column.right),
    );
  };
  const ownTable = header.element.closest(TABLES);
  for (const container of [...ancestors(ownTable ?? header.element)].slice(0, 4)) {
    const fitting = queryAll("*", container).filter((e) => !ownTable?.contains(e) && columnOf(e) >= 0);
    const cells = innermost(fitting);
    const lines = Map.groupBy(cells, (e) => e.closest("tr") ?? Math.round(e.getBoundingClientRect().top));
    const rows = [...lines.values()]
      .map((line) => {
        const texts = columns.map(() => "");
        for (const cell of line) texts[columnOf(cell)] = cellText(cell);
        return { element: line[0], cells: texts, heading: false };
      })
      .filter((row) => row.cells.filter(Boolean).length > 1);
    if (rows.length > 0) return rows;
    if (container === document.body) break;
  }
  return [];
}

/**
 * Adds the cells of any table that touches the rows at one side and has a row in line with each.
 * @param {Row[]} rows @returns {Row[]}
 */
function withFrozenColumns(rows) {
  const own = new Set(rows.map((row) => row.element.closest(TABLES)));
  const [first] = rows;
  const container = first && [...ancestors(first.element)].slice(0, 7).at(-1);
  const edges = first?.element.getBoundingClientRect();
  let joined = rows;
  for (const side of ["left", "right"]) {
    const touches = (/** @type {HTMLElement} */ table) => {
      const box = table.getBoundingClientRect();
      return side === "left" ? inLine(box.right, edges.left) : inLine(box.left, edges.right);
    };
    const tables = container
      ? queryAll(TABLES, container).filter((table) => !own.has(table) && isShown(table) && touches(table))
      : [];
    const beside = tables.flatMap((table) => rowsOf(table));
    if (beside.length < rows.length || rows.length < 2) continue;
    const partners = rows.map((row) =>
      beside.find(
        (other) => other.heading === isHeading(row.element) && inLine(boxOf(other.element).top, boxOf(row.element).top),
      ),
    );
    if (partners.includes(undefined)) continue;
    joined = joined.map((row, i) => {
      const cells = partners[i]?.cells ?? [];
      return { ...row, cells: side === "left" ? [...cells, ...row.cells] : [...row.cells, ...cells] };
    });
  }
  return joined;
}

/**
 * The other tables on the page that have rows under the same header.
 * @param {HTMLElement} table @returns {HTMLElement[]}
 */
function twinsOf(table) {
  const headerOf = (/** @type {HTMLElement} */ one) => {
    const [first, second] = rowsOf(one, 2);
    return first?.heading && second && second.cells.filter(Boolean).length > 1 ? String(first.cells) : "";
  };
  const box = table.getBoundingClientRect();
  const liesApart = (/** @type {HTMLElement} */ other) => {
    const { left, right, top, bottom } = other.getBoundingClientRect();
    return top >= box.bottom - IN_LINE || bottom <= box.top + IN_LINE || left >= box.right || right <= box.left;
  };
  const header = headerOf(table);
  if (!header) return [];
  const others = queryAll(TABLES).filter((other) => other !== table && isShown(other) && liesApart(other));
  return others.filter((other) => headerOf(other) === header);
}

/**
 * Tables with one header as one, each row with the line above its table.
 * @param {HTMLElement[]} tables @returns {Row[]}
 */
function joinedTables(tables) {
  const headings = headingsOf(tables);
  return tables.flatMap((table, i) => {
    const heading = tidy(table.querySelector("caption")?.textContent) || headings[i];
    const rows = rowsOf(table).filter((row) => i === 0 || !row.heading);
    return rows.map((row) => ({ ...row, cells: [...row.cells, row.heading ? "Heading" : heading] }));
  });
}
