// @ts-check
// Describes the frame as a whole, and hides its secrets from pictures.

const documentId = String(Math.random());

/** What mask replaced. @type {(() => void)[]} */
let unmaskers = [];

/** @returns {HTMLInputElement[]} */
const inputs = () => /** @type {HTMLInputElement[]} */ (all("input, textarea"));

/** The text of the document and of its web components. @returns {Text[]} */
const allText = () => [document, ...all("*").flatMap((e) => e.shadowRoot ?? [])].flatMap(textNodes);

Object.assign(api, {
  /** What the frame shows, as far as logins and exports care. */
  state() {
    // A login of two pages may go back to its first, which has no password field.
    const refusal =
      /(wrong|invalid|incorrect)[^.\n]{0,30}(password|credentials)|(password|credentials)[^.\n]{0,20}(wrong|invalid|incorrect)/i;
    const password =
      all("input[type=password]").some(shown) ||
      (all("input[type=email], input[type=text], input:not([type])").some(shown) &&
        refusal.test(document.body.innerText));
    const complaint =
      /invalid|incorrect|wrong|denied|failed|locked|expired|unauthori[sz]ed|not recogni[sz]ed|too many/i;
    const lines = password ? document.body.innerText.split("\n") : [];
    return {
      document: documentId,
      loading: document.readyState === "loading",
      password,
      complaint: tidy(lines.find((line) => complaint.test(line))),
      plain: /text\/(plain|csv|tab)|json/.test(document.contentType),
    };
  },

  /** A text file, without what the browser adds to show JSON. @returns {string} */
  plainText: () => (document.querySelector("body > pre") ?? document.body).textContent ?? "",

  /** Everything that a screenshot could show. @returns {string[]} */
  texts: () => [...allText().map((node) => node.data), ...inputs().map((input) => input.value)],

  /** Replaces texts until unmask is called. A password field hides its own. @param {Record<string, string>} masked */
  mask(masked) {
    for (const node of allText()) {
      const text = node.data;
      if (!Object.hasOwn(masked, text)) continue;
      node.data = masked[text];
      unmaskers.push(() => {
        node.data = text;
      });
    }
    // Changing a field's value would move its cursor, so its letters are drawn as dots.
    for (const input of inputs().filter((e) => Object.hasOwn(masked, e.value))) {
      input.style.setProperty("-webkit-text-security", "disc", "important");
      unmaskers.push(() => input.style.removeProperty("-webkit-text-security"));
    }
  },

  unmask() {
    for (const undo of unmaskers) undo();
    unmaskers = [];
  },

  /** The page without its scripts, passwords and tokens, so that it is safe to open. @returns {string} */
  html() {
    const copy = /** @type {HTMLElement} */ (document.documentElement.cloneNode(true));
    for (const script of copy.querySelectorAll("script, meta[http-equiv=refresh], meta[name*=csrf]")) script.remove();
    for (const input of copy.querySelectorAll("input[type=password], input[type=hidden]"))
      input.removeAttribute("value");
    return copy.outerHTML;
  },

  /**
   * What the site keeps in this browser, beside cookies.
   * @returns {{origin: string, local: object, session: object}}
   */
  storage: () => ({ origin: location.origin, local: { ...localStorage }, session: { ...sessionStorage } }),
});
