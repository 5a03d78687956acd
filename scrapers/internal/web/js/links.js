// @ts-check
// Describes links to downloads, so that Go can tell a report that was just asked for from older ones.

/** @typedef {{key: string, entry: string, others: string[]}} Link */

/**
 * The entry of a list of reports that a link is in. A toolbar has no date or number.
 * @param {HTMLElement} link @returns {HTMLElement | null}
 */
function entryOf(link) {
  for (const element of [...ancestors(link)].slice(0, 4)) {
    const hasLikeSibling = [element.previousElementSibling, element.nextElementSibling].some(
      (e) => e?.className && e.className === element.className,
    );
    if (!element.matches("li, tr, [role=row], [role=listitem]") && !hasLikeSibling) continue;
    const text = tidy(element.innerText);
    const dated = /\d[-/.:]\d|\d \p{L}{3}|\p{L}{3} \d|#\d|today|yesterday/iu.test(text) && text.length < 300;
    return dated && !element.closest("thead, tfoot, nav") && !element.querySelector(FIELDS) ? element : null;
  }
  return null;
}

/** @param {HTMLElement} link @returns {Link} */
function describeLink(link) {
  const address = link.closest("a")?.getAttribute("href") ?? "";
  return {
    key: /^(#|javascript:|$)/.test(address) ? tidy(link.textContent) : address,
    entry: tidy(entryOf(link)?.innerText),
    others: [],
  };
}

Object.assign(api, {
  /** Every link, and the page's lines. @returns {{links: Link[], lines: string[]}} */
  allLinks: () => ({
    links: queryAll(BUTTONS).slice(0, 2000).filter(isShown).map(describeLink),
    lines: (document.body?.innerText ?? "")
      .split("\n")
      .map(tidy)
      .filter((line) => line && line.length < 300)
      .slice(0, 5000),
  }),

  /**
   * The links that a step could mean, each with the entries of its list that have no such link.
   * @param {Target} target @returns {Link[]}
   */
  linksLike(target) {
    const { elements } = bestMatches(target, "click");
    return elements.slice(0, 500).map((link) => {
      const entries = /** @type {HTMLElement[]} */ ([...(entryOf(link)?.parentElement?.children ?? [])]);
      const others = entries
        .filter((entry) => !elements.some((one) => entry.contains(one) && !isDisabled(one)))
        .map((entry) => tidy(entry.innerText));
      return { ...describeLink(link), others };
    });
  },
});
