// @ts-check
// Describes the frame as a whole, and hides its secrets from pictures.

const documentId = String(Math.random());

/** What mask replaced. @type {(() => void)[]} */
let unmaskers = [];

/** @returns {HTMLInputElement[]} */
const textInputs = () => /** @type {HTMLInputElement[]} */ (queryAll("input, textarea"));

/** The text of the document and of its web components. @returns {Text[]} */
const allText = () => [document, ...queryAll("*").flatMap((e) => e.shadowRoot ?? [])].flatMap(textNodes);

/** Words by which a page turns down a password. */
const WRONG_PASSWORD = new RegExp(
  "(wrong|invalid|incorrect)[^.\\n]{0,30}(password|credentials)|" +
    "(password|credentials)[^.\\n]{0,20}(wrong|invalid|incorrect)",
  "i",
);
/** Words by which a login form says what was wrong. */
const COMPLAINT = /invalid|incorrect|wrong|denied|failed|locked|expired|unauthori[sz]ed|not recogni[sz]ed|too many/i;

/** @returns {boolean} */
function showsLoginForm() {
  if (queryAll("input[type=password]").some(isShown)) return true;
  // A login of two pages may go back to its first, which has no password field.
  const hasNameField = queryAll("input[type=email], input[type=text], input:not([type])").some(isShown);
  return hasNameField && WRONG_PASSWORD.test(document.body.innerText);
}

Object.assign(api, {
  /**
   * What the frame shows, as far as logins and exports care. It becomes a pageView in frames.go.
   * @returns {{document: string, loading: boolean, password: boolean, complaint: string, plain: boolean}}
   */
  state() {
    const password = showsLoginForm();
    const lines = password ? document.body.innerText.split("\n") : [];
    return {
      document: documentId,
      loading: document.readyState === "loading",
      password,
      complaint: tidy(lines.find((line) => COMPLAINT.test(line))),
      plain: /text\/(plain|csv|tab)|json/.test(document.contentType),
    };
  },

  /** A text file, without what the browser adds to show JSON. @returns {string} */
  plainText: () => (document.querySelector("body > pre") ?? document.body).textContent ?? "",

  /** Everything that a screenshot could show. @returns {string[]} */
  texts: () => [...allText().map((node) => node.data), ...textInputs().map((input) => input.value)],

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
    for (const input of textInputs().filter((e) => Object.hasOwn(masked, e.value))) {
      input.style.setProperty("-webkit-text-security", "disc", "important");
      unmaskers.push(() => input.style.removeProperty("-webkit-text-security"));
    }
  },

  /** Puts back what mask replaced. @returns {void} */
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
