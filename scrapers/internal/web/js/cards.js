// @ts-check
// Reads a list of cards, or any other run of like elements, as a table.

/** @typedef {{text: string, element: HTMLElement, path: string}} Piece */

/**
 * Elements of one kind are alike, whatever classes they add for their state.
 * @param {Element} element @returns {string}
 */
const kindOf = (element) => [element.localName, element.classList[0] ?? ""].join(".").replace(/[-_]?\d+$/, "");

/** The texts in a card, each with the kinds of element that lead to it. @param {HTMLElement} card @returns {Piece[]} */
function piecesOf(card) {
  /** @type {Piece[]} */
  const pieces = [];
  for (const node of textNodes(card)) {
    const element = node.parentElement;
    if (!element || !tidy(node.data) || !element.checkVisibility() || element.closest("button, select, script, style"))
      continue;
    const last = pieces.at(-1);
    // A script may write one text in several parts.
    if (last?.element === element && !(node.previousSibling instanceof Element)) {
      last.text += node.data;
      continue;
    }
    const kinds = [];
    for (let e = element; e !== card && e.parentElement; e = e.parentElement) kinds.unshift(kindOf(e));
    pieces.push({ text: node.data, element, path: kinds.join(" ") });
  }
  return pieces.map((piece) => ({ ...piece, text: tidy(piece.text) }));
}

/** @param {Element[]} elements @returns {number} */
const textLength = (elements) => elements.reduce((sum, e) => sum + tidy(e.textContent).length, 0);

/**
 * Of some elements, those of the tag that holds most text, less headings among them.
 * @param {Element[]} elements @returns {HTMLElement[]}
 */
function similarElements(elements) {
  const visible = /** @type {HTMLElement[]} */ (elements.filter((e) => e.checkVisibility() && tidy(e.textContent)));
  const groups = [...Map.groupBy(visible, (e) => e.localName).values()];
  const group = groups.sort((a, b) => textLength(b) - textLength(a))[0] ?? [];
  const sizes = group.map((e) => textNodes(e).filter((node) => tidy(node.data)).length);
  const most = Math.max(...sizes);
  return group.filter((_, i) => sizes[i] > 1 || most === 1);
}

/**
 * Whether elements are whole cards of one design, as opposed to the parts of one.
 * @param {HTMLElement[]} elements @returns {boolean}
 */
function areCards(elements) {
  const sample = elements
    .slice(0, 20)
    .map(piecesOf)
    .filter((pieces) => pieces.length >= 3);
  const labelled = sample.some((pieces) => isLabel(pieces[0]));
  const shapeOf = (/** @type {Piece[]} */ pieces) => pieces.slice(0, 3).map((piece) => piece.path);
  const starts = sample.map((pieces) => (labelled ? pieces[0].text : shapeOf(pieces).join()));
  // Cards of one design start alike.
  return new Set(starts).size < starts.length;
}

/**
 * The cards in a list, which may stand inside wrappers or in a section for each day.
 * @param {HTMLElement} list @returns {HTMLElement[]}
 */
function cardsIn(list) {
  let best = similarElements([...list.children]);
  for (let level = best; level.length > 0;) {
    level = similarElements(level.flatMap((e) => [...e.children]));
    const unwrapped = best.length === 1 && level.length > 1;
    if (level.length <= best.length) continue;
    if (unwrapped || (areCards(level) && textLength(level) > 0.6 * textLength(best))) best = level;
  }
  return best;
}

/** @param {Piece} piece @returns {boolean} */
const isLabel = (piece) =>
  /[:：]$/.test(piece.text) || piece.element.matches("dt, th, label, [class*=label i]:not([class*=value i])");

/** The name of a value that has no label. @param {Piece} piece @returns {string} */
function nameOf(piece) {
  const named = piece.element.closest("[data-label], [data-field], [itemprop]");
  const attribute = ["data-label", "data-field", "itemprop"].map((name) => named?.getAttribute(name)).find(Boolean);
  return attribute ?? piece.element.classList[0] ?? "Text";
}

/**
 * Pairs a card's values with their labels. A label ends with a colon, is marked as one, or is a text
 * that most cards share and that stands before another.
 * @param {Piece[]} pieces @param {(text: string) => boolean} shared @returns {Map<string, string>}
 */
function fieldsOf(pieces, shared) {
  const fields = new Map();
  const add = (/** @type {string} */ name, /** @type {string} */ value) => {
    let unique = name;
    for (let n = 2; fields.has(unique); n++) unique = `${name} ${n}`;
    fields.set(unique, value);
  };
  for (let i = 0; i < pieces.length; i++) {
    const [piece, next] = [pieces[i], pieces[i + 1]];
    const beside = next && piece.element.parentElement?.contains(next.element) && !isLabel(next);
    const stressed =
      piece.element.matches("b, strong, small, em") || piece.element.parentElement?.childElementCount === 2;
    const inline = /^(\p{L}[\p{L} .]{0,30})[:：]\s*(\S.*)$/u.exec(piece.text);
    const precedesValue = beside || piece.element.nextElementSibling;
    const servesAsLabel = stressed && shared(piece.text) && !/\d/.test(piece.text) && precedesValue;
    if (isLabel(piece) || servesAsLabel) {
      add(piece.text.replace(/\s*[:：]$/, ""), beside ? next.text : "");
      if (beside) i++;
    } else if (inline) {
      add(inline[1].trim(), inline[2]);
    } else {
      add(nameOf(piece), piece.text);
    }
  }
  return fields;
}

/**
 * The nearest line above a card that is no card, such as the name of its day.
 * @param {HTMLElement[]} cards @returns {string[]}
 */
function headingsOf(cards) {
  const isCard = new Set(cards);
  let heading = "";
  return cards.map((card) => {
    const wrapper = card.previousElementSibling ? card : (card.parentElement ?? card);
    const before = /** @type {HTMLElement | null} */ (wrapper.previousElementSibling);
    const holdsCards = before && (isCard.has(before) || cards.some((other) => before.contains(other)));
    if (before && !holdsCards && found.contains(before)) heading = tidy(before.innerText) || heading;
    return heading;
  });
}

/**
 * The cards as a header and rows. columns keeps its order from one call to the next.
 * @param {HTMLElement[]} cards @param {string[]} columns @returns {Row[]}
 */
function cardRows(cards, columns) {
  const pieces = cards.map(piecesOf);
  const counts = Map.groupBy(pieces.flat(), (piece) => piece.text);
  const shared = (/** @type {string} */ text) =>
    columns.includes(text) || 2 * (counts.get(text)?.length ?? 0) > cards.length;
  let records = pieces.map((some) => fieldsOf(some, shared));
  // A list of one card looks like a list of its labelled fields.
  const isLabelledField = (/** @type {Piece[]} */ some) =>
    some.length <= 2 && some[0]?.element.matches("b, strong, dt, label");
  if (cards.length > 1 && pieces.every(isLabelledField) && !shared(pieces[0][0].text)) {
    records = [fieldsOf(pieces.flat(), () => true)];
  }
  for (const [i, heading] of headingsOf(cards).entries()) {
    if (heading) records[i]?.set("Heading", heading);
  }
  for (const name of records.flatMap((record) => [...record.keys()])) {
    if (!columns.includes(name)) columns.push(name);
  }
  const rows = records.map((record, i) => ({
    element: cards[i],
    cells: columns.map((name) => record.get(name) ?? ""),
    heading: false,
  }));
  const hasDigit = (/** @type {Row} */ row) => /\d/.test(row.cells.join());
  // A table drawn with plain boxes has its header for a first card.
  if (rows.length > 1 && !hasDigit(rows[0]) && rows.slice(1).every(hasDigit))
    return [{ ...rows[0], heading: true }, ...rows.slice(1)];
  return rows.length ? [{ element: cards[0], cells: [...columns], heading: true }, ...rows] : [];
}

/** The list whose cards each have this label. @param {string} label @returns {HTMLElement | null} */
function listLabelled(label) {
  const fits = (/** @type {Text} */ node) =>
    fold(node.data.split(/[:：]/)[0]) === label && node.parentElement?.checkVisibility();
  const labels = textNodes(document.body)
    .filter(fits)
    .flatMap((node) => node.parentElement ?? [])
    .filter((e) => !e.closest("form, button, a"));
  const like = [...Map.groupBy(labels, kindOf).values()].sort((a, b) => b.length - a.length)[0] ?? [];
  if (like.length < 2) return null;
  return [...ancestors(like[0])].find((e) => like.every((one) => e.contains(one))) ?? null;
}
