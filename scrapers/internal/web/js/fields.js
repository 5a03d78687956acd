// @ts-check
// Readies fields for typing, sets those that take no typing, and reads them back.

/** The field that is being filled. @type {HTMLElement} */
let field;

/** Closes a calendar as a click beside it would. */
function clickAway() {
  field.blur();
  for (const name of ["pointerdown", "mousedown", "pointerup", "mouseup", "click"]) {
    document.body.dispatchEvent(new MouseEvent(name, { bubbles: true }));
  }
}

Object.assign(api, {
  /**
   * Takes what was found as the field, and says how it is filled: as a drop-down list, as one of the browser's native
   * date fields, through a date picker, or by typing.
   * @returns {"list" | "native" | "picker" | "typing"}
   */
  takeField() {
    field = found;
    if (field instanceof HTMLSelectElement) return "list";
    if (field instanceof HTMLInputElement && /date|time|month|week/.test(field.type)) return "native";
    return field instanceof HTMLInputElement && field.readOnly ? "picker" : "typing";
  },

  /** Takes the field that has the cursor, unless it is one of several boxes that share a code. @returns {boolean} */
  takeFieldAtCursor() {
    const active = /** @type {HTMLInputElement | undefined} */ (queryAll("input:focus, textarea:focus")[0]);
    if (!active || /date|time|month|week|checkbox|radio/.test(active.type)) return false;
    const takesOneDigit = active.maxLength === 1 || (/numeric/.test(active.inputMode) && active.value.length < 2);
    if (takesOneDigit) return false;
    field = active;
    return true;
  },

  /** Puts the cursor in the field and selects its text. @returns {boolean} */
  selectAll() {
    field.focus();
    if (field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement) field.select();
    else getSelection()?.selectAllChildren(field);
    return /** @type {Document} */ (field.getRootNode()).activeElement === field;
  },

  /** @param {string} text */
  setValue(text) {
    field.focus();
    /** @type {HTMLInputElement} */ (field).value = text;
    fireEvents(field, "input", "change");
  },

  /** Tells the page that typing is over, without moving the cursor away. */
  commit() {
    field.dispatchEvent(new KeyboardEvent("keyup", { bubbles: true }));
    fireEvents(field, "change");
  },

  /** What the field shows, or null once the page has moved on. @returns {string | null} */
  value() {
    if (!field.isConnected || !isShown(field)) return null;
    if (field instanceof HTMLSelectElement) return field.selectedOptions[0]?.text ?? "";
    return /** @type {HTMLInputElement} */ (field).value ?? field.innerText;
  },

  /** Whether the page has moved the cursor on, as boxes for one digit each do. @returns {boolean} */
  movedOn: () => /** @type {Document} */ (field.getRootNode()).activeElement !== field,

  /** Leaves the field, which is when many take their text or throw it away. */
  leave() {
    field.blur();
  },

  clickAway,

  /** @param {string} option @returns {{done: boolean, chosen: string, options: string[]}} */
  select(option) {
    field = found;
    const options = found instanceof HTMLSelectElement ? [...found.options] : [];
    const choice = options.find((o) => fold(o.text) === fold(option)) ?? options.find((o) => o.value === option);
    if (choice) {
      /** @type {HTMLSelectElement} */ (found).selectedIndex = choice.index;
      fireEvents(found, "input", "change");
    }
    return { done: choice !== undefined, chosen: choice?.text ?? "", options: options.map((o) => o.text) };
  },

  /** Whether the box is ticked, or null where it does not say. @returns {boolean | null} */
  checked() {
    if (!found.isConnected) return null;
    return /** @type {HTMLInputElement} */ (found).checked ?? (found.ariaChecked ? found.ariaChecked === "true" : null);
  },
});
