// @ts-check
// The web robot's eyes. This runs in an isolated world of each frame, where the page's own scripts
// can neither see nor break it. The file is one expression, whose value is the set of functions
// that Go calls.
(() => {
  /** @typedef {{label: string, text: string, css: string, nth: number}} Target */
  /** @typedef {"any" | "field" | "click" | "table"} Purpose */

  const FIELDS = "input:not([type=hidden]), select, textarea, [contenteditable=''], [contenteditable=true], [role=textbox], [role=combobox], [role=checkbox]";
  const BUTTONS = "a, button, summary, input[type=submit], input[type=button], input[type=image], input[type=reset], " +
    "[role=button], [role=link], [role=menuitem], [role=tab], [role=option], [onclick]";
  const TABLES = "table, [role=grid], [role=table], [role=treegrid]";

  /** The element of the last successful find. @type {HTMLElement} */
  let found;

  /** @param {string | null | undefined} text @returns {string} */
  const tidy = (text) => (text ?? "").replace(/\s+/g, " ").trim();

  /** Case, and the colon or star of a label, do not count. @param {string | null | undefined} text @returns {string} */
  const fold = (text) => tidy(text).toLowerCase().replace(/[\s:*]+$/, "") || tidy(text);

  /** Every match, also inside web components. @param {string} css @param {ParentNode} root @returns {HTMLElement[]} */
  function all(css, root = document) {
    const matches = /** @type {HTMLElement[]} */ ([...root.querySelectorAll(css)]);
    for (const element of root.querySelectorAll("*")) {
      if (element.shadowRoot) matches.push(...all(css, element.shadowRoot));
    }
    return matches;
  }

  /** @param {Element} element @returns {boolean} */
  function shown(element) {
    const box = element.getBoundingClientRect();
    return box.width > 0 && box.height > 0 && element.checkVisibility({ visibilityProperty: true });
  }

  /** A styled box is often hidden behind its label. @param {HTMLElement} element @returns {HTMLElement} */
  function face(element) {
    const labels = element instanceof HTMLInputElement && /checkbox|radio/.test(element.type) ? [...(element.labels ?? [])] : [];
    return (!shown(element) || covering(element) ? labels.find(shown) : null) ?? element;
  }

  /** @param {HTMLElement} element @returns {Element | null} */
  function covering(element) {
    const box = element.getClientRects()[0];
    const root = /** @type {Document | ShadowRoot} */ (element.getRootNode());
    const top = box ? root.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) : null;
    return !top || element.contains(top) ? null : top;
  }

  /** @param {Element} element @returns {boolean} */
  const disabled = (element) => element.matches(":disabled") || element.closest("[aria-disabled=true]") !== null;

  /** Text without that of the fields inside, as in a label that wraps a list. @param {Node} node @returns {string} */
  function ownText(node) {
    if (node instanceof Element && node.matches("select, textarea, script, style")) return "";
    return node.nodeType === Node.TEXT_NODE ? node.textContent ?? "" : [...node.childNodes].map(ownText).join("");
  }

  /** The text just before a field that has no label, as in forms laid out with tables. @param {HTMLElement} field @returns {string} */
  function textBeside(field) {
    const after = field.matches("[type=checkbox], [type=radio]");
    /** @type {Node | null} */
    let node = field;
    for (let depth = 0; node && depth < 4; depth++, node = node.parentNode) {
      for (let near = after ? node.nextSibling : node.previousSibling; near; near = after ? near.nextSibling : near.previousSibling) {
        if (near instanceof Element && (near.matches(FIELDS) || near.querySelector(FIELDS))) return "";
        if (tidy(ownText(near))) return ownText(near);
      }
    }
    return "";
  }

  /** What a field may be called, best first. @param {HTMLElement} field @returns {string[]} */
  function labelsOf(field) {
    const labels = [...(/** @type {HTMLInputElement} */ (field).labels ?? [])].map(ownText);
    const referred = (field.getAttribute("aria-labelledby") ?? "").split(" ").map((id) => document.getElementById(id)?.textContent);
    const named = [...labels, referred.join(" "), field.getAttribute("aria-label")].map(tidy).filter(Boolean);
    const hints = ["placeholder", "title", "name", "id"].map((name) => field.getAttribute(name));
    return [...named, named.length ? "" : textBeside(field), ...hints].map(tidy).filter(Boolean);
  }

  /** What an element may be called by its looks. @param {HTMLElement} element @returns {string[]} */
  function textsOf(element) {
    const value = element instanceof HTMLInputElement && /submit|button|reset/.test(element.type) ? element.value : "";
    const hints = ["aria-label", "title", "alt"].map((name) => element.getAttribute(name));
    return [value, element.textContent, ...hints, element.querySelector(":scope > img")?.getAttribute("alt")].map(tidy).filter(Boolean);
  }

  /** @param {HTMLElement} table @returns {string[]} */
  const namesOfTable = (table) => [table.querySelector("caption")?.textContent, table.getAttribute("aria-label"), table.id,
    ...(rowsOf(table)[0] ?? [])].map(tidy).filter(Boolean);

  /** Whether part is in text as whole words. @param {string} text @param {string} part @returns {boolean} */
  function holds(text, part) {
    const at = text.indexOf(part);
    const joined = (/** @type {number} */ i) => /^[\p{L}\p{N}]{2}$/u.test(text.slice(Math.max(i - 1, 0), i + 1));
    return at >= 0 && !joined(at) && !joined(at + part.length);
  }

  /**
   * The visible elements of the best rank that has any. A name that is equal beats one that only
   * holds the words, and a button beats plain text.
   * @param {Target} target @param {Purpose} purpose @returns {{rank: number, elements: HTMLElement[]}}
   */
  function matches(target, purpose) {
    const visible = (/** @type {HTMLElement} */ element) => shown(face(element));
    if (target.css) {
      const elements = all(target.css).map((e) => (purpose === "table" && !e.matches(TABLES) ? all(TABLES, e).at(-1) ?? e : e));
      return { rank: 0, elements: elements.filter(visible) };
    }
    const sought = fold(target.label || target.text);
    /** @type {[string, (element: HTMLElement) => string[]][]} */
    let pools = [[BUTTONS, textsOf], ["body *:not(script, style)", textsOf]];
    if (purpose === "table") pools = [[TABLES, namesOfTable]];
    else if (purpose === "field") pools = [[FIELDS, labelsOf]];
    else if (target.label) pools = [[FIELDS, labelsOf], [BUTTONS, textsOf]];

    let rank = 0;
    for (const fits of [(/** @type {string} */ name) => name === sought, (/** @type {string} */ name) => holds(name, sought)]) {
      for (const [css, names] of pools) {
        let elements = all(css).filter((e) => !sought || names(e).some((name) => fits(fold(name))));
        // Text that only a script or a hidden child holds is not on the page.
        elements = elements.filter((e) => visible(e) && (css !== pools[1]?.[0] || target.label !== "" || !e.textContent?.trim() || fold(e.innerText).includes(sought)));
        const wrappers = new Set(elements.flatMap((e) => [...ancestors(e)]));
        elements = elements.filter((e) => !wrappers.has(e));
        if (purpose === "table" && !target.nth) elements.sort((a, b) => b.innerText.length - a.innerText.length);
        if (elements.length) return { rank, elements };
        rank++;
      }
    }
    return { rank, elements: [] };
  }

  /** @param {HTMLElement} element @returns {Generator<HTMLElement>} */
  function* ancestors(element) {
    for (let parent = element.parentElement; parent; parent = parent.parentElement) yield parent;
  }

  /** What a person reads in a cell: of a list only its choice, and of an icon its name. @param {HTMLElement} cell @returns {string} */
  function cellText(cell) {
    const list = cell.querySelector("select");
    if (list) return tidy(list.selectedOptions[0]?.text);
    const field = /** @type {HTMLInputElement | null} */ (cell.querySelector("input:is(:not([type]), [type=text], [type=date], [type=time], [type=number])"));
    const icon = cell.querySelector("[alt], [aria-label], [title]");
    return tidy(cell.innerText) || tidy(field?.value) || tidy(icon?.getAttribute("alt") ?? icon?.ariaLabel ?? icon?.getAttribute("title"));
  }

  /** The rows, also where the header stands in a table of its own so that the body can scroll. @param {HTMLElement} table @returns {string[][]} */
  function wholeTable(table) {
    const rows = rowsOf(table).filter((row) => row.some(Boolean));
    const tables = all(TABLES).filter(shown);
    const [before, after] = [-1, 1].map((step) => tables[tables.indexOf(table) + step]).map((near) => (near ? rowsOf(near).filter((row) => row.some(Boolean)) : []));
    if (rows.length === 1 && after[0]?.length === rows[0].length) return [...rows, ...after.filter((row) => String(row) !== String(rows[0]))];
    const headed = (/** @type {HTMLElement} */ one) => all("th, [role=columnheader]", one).some((cell) => tidy(cell.innerText));
    return before.length === 1 && before[0].length === rows[0]?.length && headed(tables[tables.indexOf(table) - 1]) && !headed(table) ? [...before, ...rows] : rows;
  }

  /** @param {HTMLElement} table @returns {string[][]} */
  function rowsOf(table) {
    const rows = table instanceof HTMLTableElement ? [...table.rows] : all("[role=row], tr", table);
    /** Cells that reach down from earlier rows, by column. @type {{text: string, rows: number}[]} */
    const above = [];
    return rows.filter((row) => row.checkVisibility() || getComputedStyle(row).display === "contents").map((row) => {
      /** @type {string[]} */
      const cells = [];
      const carry = () => {
        for (let cell; (cell = above[cells.length])?.rows > 0; cell.rows--) cells.push(cell.text);
      };
      const own = row instanceof HTMLTableRowElement ? [...row.cells] : all("[role=cell], [role=gridcell], [role=columnheader], [role=rowheader]", row);
      for (const cell of own) {
        carry();
        const { colSpan = 1, rowSpan = 1 } = /** @type {HTMLTableCellElement} */ (cell);
        for (let i = 0; i < colSpan; i++) {
          const text = i ? "" : cellText(cell);
          above[cells.length] = { text, rows: rowSpan - 1 };
          cells.push(text);
        }
      }
      carry();
      return cells;
    });
  }

  /** @returns {Text[]} */
  function textNodes() {
    const nodes = [];
    for (const walker = document.createTreeWalker(document, NodeFilter.SHOW_TEXT); walker.nextNode();) nodes.push(/** @type {Text} */ (walker.currentNode));
    return nodes;
  }

  /** @returns {HTMLInputElement[]} */
  const inputs = () => /** @type {HTMLInputElement[]} */ (all("input, textarea"));

  return {
    id: String(Math.random()),

    /** @param {Target} target @param {Purpose} purpose */
    find(target, purpose) {
      const { rank, elements } = matches(target, purpose);
      const element = target.nth ? elements[target.nth - 1] : elements.find((e) => !disabled(e)) ?? elements[0];
      if (!element) return { found: false };
      found = element;
      // On a last page, "Next" is often plain text, or a link in a greyed item.
      const inert = /(^|[\s_-])disabled/i.test(`${element.className} ${element.parentElement?.className}`) ||
        !element.closest(BUTTONS) && getComputedStyle(element).cursor !== "pointer" && !target.css;
      return { found: true, rank, disabled: disabled(element), inert, password: element.matches("[type=password]") };
    },

    /** What could have been meant. @param {Target} target @param {Purpose} purpose @returns {string[]} */
    candidates(target, purpose) {
      const css = purpose === "table" ? TABLES : purpose === "field" || target.label ? FIELDS : `${BUTTONS}, h1, h2, h3`;
      if (target.css) return all(`${css}, [id]`).filter(shown).map((e) => (e.id ? `#${e.id}` : [e.localName, ...e.classList].join(".")));
      const names = css === TABLES ? namesOfTable : css === FIELDS ? labelsOf : textsOf;
      return all(css).filter((e) => shown(face(e))).flatMap((e) => names(e).slice(0, css === TABLES ? 20 : 1)).slice(0, 2000);
    },

    /** Scrolls to the element, and returns what lies over it, if anything. @returns {string} */
    reveal() {
      found.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
      const top = covering(face(found));
      return top ? tidy(/** @type {HTMLElement} */ (top).innerText).slice(0, 80) || `<${top.localName}>` : "";
    },

    /** @returns {HTMLElement} */
    face: () => face(found),

    /** Readies the field for typing, and returns "type", or sets it and returns "set", or says why not. @param {string} text @returns {string} */
    prepare(text) {
      if (found instanceof HTMLSelectElement) return "list";
      found.focus();
      if (found instanceof HTMLInputElement && (found.readOnly || /date|time|month|week/.test(found.type))) {
        // Typing into these depends on the browser's language, or is left to a date picker.
        found.value = text;
        for (const name of ["input", "change"]) found.dispatchEvent(new Event(name, { bubbles: true }));
        return found.value || !text ? "set" : "refused";
      }
      if (found instanceof HTMLInputElement || found instanceof HTMLTextAreaElement) found.select();
      else getSelection()?.selectAllChildren(found);
      return /** @type {Document} */ (found.getRootNode()).activeElement === found ? "type" : "unfocused";
    },

    /** Tells the page that typing is over, without moving the cursor away. */
    commit() {
      found.dispatchEvent(new KeyboardEvent("keyup", { bubbles: true }));
      found.dispatchEvent(new Event("change", { bubbles: true }));
    },

    /** @param {string} option @returns {{done: boolean, options: string[]}} */
    select(option) {
      const options = found instanceof HTMLSelectElement ? [...found.options] : [];
      const choice = options.find((o) => fold(o.text) === fold(option)) ?? options.find((o) => o.value === option);
      if (choice) {
        /** @type {HTMLSelectElement} */ (found).selectedIndex = choice.index;
        for (const name of ["input", "change"]) found.dispatchEvent(new Event(name, { bubbles: true }));
      }
      return { done: choice !== undefined, options: options.map((o) => o.text) };
    },

    /** @returns {boolean} */
    checked: () => /** @type {HTMLInputElement} */ (found).checked ?? found.ariaChecked === "true",

    /** The table's rows, how many it says that it has, and how many the page says are still to come. */
    rows() {
      const rows = wholeTable(found);
      // "21 to 40 of 57" counts only where it fits this table.
      const [from, to, of] = (/(\d[\d,]*)\s*(?:to|-|–)\s*(\d[\d,]*)\s+of\s+(\d[\d,]*)/.exec(document.body.innerText) ?? []).slice(1).map((n) => Number(n.replaceAll(",", "")));
      const unseen = Math.abs(to - from + 2 - rows.length) <= 1 ? of - to : 0;
      return { rows, claimed: Number(found.ariaRowCount), unseen, busy: found.closest("[aria-busy=true]") !== null };
    },

    /** What the frame shows, as far as logins and exports care. */
    state() {
      // A login of two pages may go back to its first, which has no password field.
      const refusal = /(wrong|invalid|incorrect)[^.\n]{0,30}(password|credentials)|(password|credentials)[^.\n]{0,20}(wrong|invalid|incorrect)/i;
      const password = all("input[type=password]").some(shown) || all("input[type=email], input[type=text], input:not([type])").some(shown) && refusal.test(document.body.innerText);
      const complaint = /invalid|incorrect|wrong|denied|failed|locked|expired|unauthori[sz]ed|not recogni[sz]ed|too many/i;
      const lines = password ? document.body.innerText.split("\n") : [];
      return {
        document: this.id,
        loading: document.readyState === "loading",
        password,
        complaint: tidy(lines.find((line) => complaint.test(line))),
        plain: /text\/(plain|csv|tab)/.test(document.contentType),
      };
    },

    /** @returns {string} */
    plainText: () => document.body.textContent ?? "",

    /** Everything that a screenshot could show. @returns {string[]} */
    texts: () => [...textNodes().map((node) => node.data), ...inputs().map((input) => input.value)],

    /** Replaces texts, and empties what may hold a password or a token. @param {Record<string, string>} masked */
    mask(masked) {
      for (const node of textNodes()) if (Object.hasOwn(masked, node.data)) node.data = masked[node.data];
      for (const input of inputs()) {
        if (/password|hidden/.test(input.type)) input.value = input.defaultValue = "";
        else if (Object.hasOwn(masked, input.value)) input.value = masked[input.value];
      }
    },

    /** The page without its scripts, so that it is safe to open. @returns {string} */
    html() {
      const copy = /** @type {HTMLElement} */ (document.documentElement.cloneNode(true));
      for (const script of copy.querySelectorAll("script, meta[http-equiv=refresh], meta[name*=csrf]")) script.remove();
      return copy.outerHTML;
    },
  };
})()
