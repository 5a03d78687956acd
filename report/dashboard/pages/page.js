// @ts-check
// Sorts tables, shows a chart's values under the pointer, and unfolds what a link leads to. The pages read without it.

/** @type {WeakMap<HTMLTableElement, HTMLTableRowElement[]>} */
const firstOrder = new WeakMap();

/**
 * @param {HTMLTableElement} table
 * @returns {HTMLTableRowElement[]} its rows as the server sent them, however it has been sorted since
 */
function rowsOf(table) {
  const rows = firstOrder.get(table) ?? [...table.tBodies[0].rows];
  firstOrder.set(table, rows);
  return rows;
}

const aDate = /^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)(\b|[a-z]*day)|^(\d+ )?(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*( \d|$)|^\d\d:\d\d/;
const aNumber = /^([+-]?\d[\d,]*(?:\.\d+)?)(.* short)?/u;

/**
 * @param {string} text
 * @returns {number} NaN unless it begins with a figure
 */
function figureIn(text) {
  const match = aNumber.exec(text.replace(document.body.dataset.currency ?? "", "").trim());
  if (!match) {
    return NaN;
  }
  const figure = Number(match[1].replaceAll(",", ""));
  return match[2] ? -figure : figure;
}

/**
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} heading
 * @returns {void}
 */
function sortBy(table, heading) {
  const cells = rowsOf(table).map((row, place) => {
    const text = row.cells[heading.cellIndex].textContent?.trim() ?? "";
    return { row, place, text, figure: figureIn(text) };
  });
  // Dates come in their order already.
  const holdsDates = heading.cellIndex === 0 && cells.every((cell) => aDate.test(cell.text));
  const holdsFigures = heading.cellIndex > 0 && !heading.classList.contains("prose");
  const was = heading.getAttribute("aria-sort");
  const descending = was === null ? holdsFigures || holdsDates : was === "ascending";
  const way = descending ? -1 : 1;
  cells.sort((a, b) => {
    if (holdsDates) {
      return way * (a.place - b.place);
    }
    if (!holdsFigures) {
      return way * a.text.localeCompare(b.text, undefined, { numeric: true });
    }
    // Cells with no figure go last, whichever way the rest run.
    return Number(isNaN(a.figure)) - Number(isNaN(b.figure)) || way * (a.figure - b.figure) || 0;
  });
  for (const other of table.querySelectorAll("th[aria-sort]")) {
    other.removeAttribute("aria-sort");
  }
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  table.tBodies[0].append(...cells.map((cell) => cell.row));
}

/**
 * @param {HTMLTableElement} table
 * @returns {void}
 */
function makeSortable(table) {
  for (const heading of table.rows[0].cells) {
    if (heading.childElementCount > 0 || rowsOf(table).length < 2) {
      continue;
    }
    const button = document.createElement("button");
    button.type = "button";
    button.textContent = heading.textContent;
    button.addEventListener("click", () => sortBy(table, heading));
    heading.replaceChildren(button);
  }
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 * @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @returns {void} */
function hideValues() {
  for (const shown of document.querySelectorAll(".plot .tip, .plot .pointer")) {
    shown.remove();
  }
}

/**
 * @param {PointerEvent} event
 * @returns {void}
 */
function showValues(event) {
  hideValues();
  const plot = event.target instanceof Element && event.target.closest(".plot");
  const table = plot && plot.closest(".chart")?.querySelector("table");
  if (!plot || !table || rowsOf(table).length === 0) {
    return;
  }
  const rows = rowsOf(table);
  const box = plot.getBoundingClientRect();
  const under = Math.floor((rows.length * (event.clientX - box.left)) / box.width);
  const position = Math.min(Math.max(under, 0), rows.length - 1);
  const [name, ...values] = [...rows[position].cells].map((cell) => cell.textContent ?? "");
  const tip = element("div", "tip", element("b", "", name));
  values.forEach((value, i) => {
    const series = table.rows[0].cells[i + 1].textContent ?? "";
    if (value !== "") {
      tip.append(element("div", "", element("span", "", series), element("span", "", value)));
    }
  });
  // The values stand on the other side, clear of the finger.
  tip.style[2 * position < rows.length ? "right" : "left"] = "0";
  const pointer = element("div", "pointer");
  pointer.style.left = `${(100 * position) / rows.length}%`;
  pointer.style.width = `${100 / rows.length}%`;
  plot.append(pointer, tip);
}

/** @returns {void} */
function unfoldTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) {
    target.open = true;
  }
}

/** @returns {void} */
function prepareTables() {
  for (const table of document.querySelectorAll("table")) {
    if (table.classList.contains("sortable")) {
      makeSortable(table);
    }
  }
}

prepareTables();
unfoldTarget();
document.addEventListener("refreshed", prepareTables);
document.addEventListener("pointermove", showValues);
document.addEventListener("pointerdown", showValues);
addEventListener("hashchange", unfoldTarget);
