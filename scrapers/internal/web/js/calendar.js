// @ts-check
// Finds the days and arrows of a date picker's calendar, by its shape and not by any widget's names.

/** @typedef {{month: number, days: HTMLElement[], box: HTMLElement}} Month  month counts from January of year 0 */

const LANGUAGES = "en de fr es it pt nl sv da nb fi pl cs hu ro tr el ru uk id ms vi th ar he hi".split(" ");

/**
 * The months' names, long ones first, since a short one may also be a weekday's.
 * @type {Map<string, number>[] | undefined}
 */
let monthNames;

/** @param {"long" | "short"} month @returns {Map<string, number>} */
function namesOfMonths(month) {
  const names = new Map();
  for (const language of LANGUAGES) {
    for (const options of [{ month }, { month, day: /** @type {const} */ ("numeric") }]) {
      const format = new Intl.DateTimeFormat(language, { ...options, calendar: "gregory" });
      for (let i = 0; i < 12; i++) {
        const name = format
          .formatToParts(new Date(2026, i, 15))
          .find((part) => part.type === "month")
          ?.value.toLowerCase()
          .replace(/\.$/, "");
        if (name && /\p{L}/u.test(name) && !names.has(name)) names.set(name, i);
      }
    }
  }
  return names;
}

/** Thai calendars count years of the Buddhist era. @param {number} year @returns {number} */
const commonEraYear = (year) => (year > 2400 ? year - 543 : year);

/** The months that a text names with a year, in its order. @param {string} text @returns {number[]} */
function monthsIn(text) {
  const years = [...text.matchAll(/(?<!\d)2[05]\d\d(?!\d)/g)].map((match) => commonEraYear(Number(match[0])));
  if (years.length === 0) return [];
  const numbered = [...text.matchAll(/(\d\d?)\s*[月월]|\d{4}[-/.](\d\d?)(?!\d)|(?<!\d)(\d\d?)[/.]\d{4}/g)].map(
    (match) => Number(match.slice(1).find(Boolean)) - 1,
  );
  const lower = text.toLowerCase();
  monthNames ??= [namesOfMonths("long"), namesOfMonths("short")];
  const named = monthNames.map((names) =>
    [...names]
      .filter(([name]) => containsWords(lower, name))
      .sort(([a], [b]) => lower.indexOf(a) - lower.indexOf(b))
      .map(([, month]) => month),
  );
  const [byLongName, byShortName] = named;
  const months = [...new Set([byLongName, numbered, byShortName].find((some) => some.length > 0))];
  return months.map((month, i) => 12 * years[Math.min(i, years.length - 1)] + month);
}

/** Runs of cells that count from 1 to the end of a month, in seven columns. @returns {HTMLElement[][]} */
function runsOfDays() {
  const cells = queryAll("td, a, button, span, div, abbr, li").filter(
    (e) => !e.firstElementChild && /^\s*\d\d?\s*$/.test(e.textContent ?? "") && isShown(e),
  );
  const numberOf = (/** @type {HTMLElement} */ cell) => Number(cell.textContent);
  const runs = [];
  for (let start = 0; start < cells.length; start++) {
    if (numberOf(cells[start]) !== 1) continue;
    const run = [cells[start]];
    // A week's number may stand between two days.
    for (let i = start + 1, passed = 0; i < cells.length && passed < 2; i++) {
      passed = numberOf(cells[i]) === run.length + 1 ? 0 : passed + 1;
      if (passed === 0) run.push(cells[i]);
    }
    const lines = new Set(run.map((cell) => Math.round(cell.getBoundingClientRect().top / 8)));
    if (run.length >= 28 && run.length <= 31 && lines.size >= 4 && lines.size <= 12) runs.push(run);
  }
  return runs;
}

/** The months on show, nearest to the field first. @returns {Month[]} */
function monthsShown() {
  const runs = runsOfDays();
  /** @type {Month[]} */
  const months = [];
  for (const days of runs) {
    const middle = days[14];
    const box = [...ancestors(middle)].find((e) => e !== document.body && monthsIn(readableText(e)).length > 0);
    if (!box) continue;
    const hints = [middle, middle.parentElement ?? middle].flatMap((e) =>
      ["aria-label", "title", "data-date"].map((name) => e.getAttribute(name) ?? ""),
    );
    const place = runs.filter((run) => box.contains(run[0])).indexOf(days);
    const [hinted] = hints.filter((hint) => /\p{L}|\d{4}-/u.test(hint)).flatMap(monthsIn);
    // Where several months share a heading, they follow the first that it names.
    const month = hinted ?? monthsIn(readableText(box))[0] + place;
    months.push({ month, days, box });
  }
  const from = field.getBoundingClientRect();
  const distance = (/** @type {Month} */ { box }) =>
    Math.hypot(box.getBoundingClientRect().x - from.x, box.getBoundingClientRect().y - from.y);
  return months.sort((a, b) => distance(a) - distance(b));
}

/**
 * The elements that fit, from the innermost part around a calendar that has any.
 * @param {(element: HTMLElement) => boolean} fits @returns {HTMLElement[]}
 */
function aroundCalendar(fits) {
  const [first] = monthsShown();
  for (const box of first ? [first.box, ...ancestors(first.box)] : []) {
    if (box.contains(field)) break;
    const fitting = queryAll("*", box).filter(
      (e) => e instanceof HTMLElement && isShown(e) && !isDisabled(e) && !/^\d+$/.test(tidy(e.textContent)) && fits(e),
    );
    if (fitting.length > 0) return fitting;
  }
  return [];
}

/** The two fields of the range picker that the field is in, or none. @returns {HTMLElement[]} */
function rangeFields() {
  const pickers = [...ancestors(field)].slice(0, 3).filter((e) => /range/i.test(e.className));
  const inputsOfEach = pickers.map((picker) => queryAll("input:not([type=hidden])", picker));
  return inputsOfEach.find((inputs) => inputs.length === 2) ?? [];
}

Object.assign(api, {
  /** Closes the calendar, unless it waits for the last day of a range. @returns {boolean} whether it did */
  leaveCalendar() {
    const waits = rangeFields()[0] === field;
    if (!waits) clickAway();
    return !waits;
  },

  /** Whether a field that is no part of a range has this text. @param {string} text @returns {boolean} */
  showsAlready: (text) => rangeFields().length === 0 && field instanceof HTMLInputElement && field.value === text,

  /** Whether the field is the first of a range picker's two. @returns {boolean} */
  startsRange: () => rangeFields()[0] === field,

  /** Whether the field is the second of a range picker whose calendar is open. @returns {boolean} */
  endsOpenRange: () => rangeFields()[1] === field && runsOfDays().length > 0,

  /**
   * How many months lie from the calendar to this one, or null if no calendar is open.
   * @param {number} month @returns {number | null}
   */
  monthsTo(month) {
    const distances = monthsShown().map((one) => month - one.month);
    return distances.includes(0) ? 0 : (distances[0] ?? null);
  },

  /**
   * Finds the nth likeliest arrow to the next or the previous month.
   * @param {boolean} forward @param {number} nth @returns {boolean}
   */
  findArrow(forward, nth) {
    const name = forward
      ? /next|forward|right|suivant|siguiente|weiter|nächst|下|^[›»>→]$/i
      : /prev|back|left|précédent|anterior|zurück|vorher|上|^[‹«<←]$/i;
    const namesOf = (/** @type {HTMLElement} */ e) => [
      e.className,
      e.ariaLabel ?? "",
      e.title,
      e.dataset.action ?? "",
      tidy(e.textContent),
    ];
    const byYears = (/** @type {HTMLElement} */ e) =>
      Number(namesOf(e).some((text) => /year|super|double|d-arrow/i.test(text)));
    const arrows = aroundCalendar(
      (e) => e.offsetWidth < 120 && e.offsetHeight < 80 && namesOf(e).some((text) => name.test(text)),
    );
    const arrow = arrows.sort((a, b) => byYears(a) - byYears(b))[nth];
    if (arrow) found = arrow;
    return arrow !== undefined;
  },

  /** @param {number} month @param {number} day @returns {boolean} */
  findDay(month, day) {
    const cell = monthsShown().find((one) => one.month === month)?.days[day - 1];
    if (cell) found = cell;
    return cell !== undefined;
  },

  /** Closes a calendar that the last field has left open. */
  closeCalendar() {
    if (field && runsOfDays().length > 0) clickAway();
  },

  /** Finds the button by which some calendars hand their date over. @returns {boolean} */
  findApply() {
    const [button] = aroundCalendar(
      (e) =>
        e.matches(BUTTONS) &&
        /^(ok|apply|done|set|select|confirm|übernehmen|valider|aplicar|确定|確定)$/i.test(tidy(e.textContent)),
    );
    if (button) found = button;
    return button !== undefined;
  },
});
