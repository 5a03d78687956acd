// @ts-check
// Keeps the progress of the studies up to date, without touching a form that is being filled in.

const askEvery = 2000;

/**
 * @param {string} address
 * @returns {Promise<Document>}
 */
async function fetchPage(address) {
  const options = { headers: { "Limobot-Refresh": "yes" }, signal: AbortSignal.timeout(20_000) };
  const response = await fetch(address, options);
  if (!response.ok) {
    throw new Error(`the page answered ${response.status}`);
  }
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

/**
 * @param {HTMLElement} shown
 * @returns {void}
 */
function warnOfSilence(shown) {
  if (shown.querySelector(".caution")) {
    return;
  }
  const warning = document.createElement("p");
  warning.className = "caution";
  warning.setAttribute("role", "alert");
  warning.textContent = "This page could not be refreshed, so it may be out of date. Reload it.";
  shown.prepend(warning);
}

/**
 * Leaves what has not changed alone, and keeps the focus on the link that had it.
 * @param {HTMLElement} shown
 * @param {HTMLElement} fresh
 * @returns {void}
 */
function swap(shown, fresh) {
  if (shown.isEqualNode(fresh)) {
    return;
  }
  const focused = shown.contains(document.activeElement) ? document.activeElement?.getAttribute("href") : null;
  shown.replaceWith(fresh);
  [...fresh.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus();
}

/**
 * @param {Document} page
 * @returns {void}
 */
function updateHistory(page) {
  const shown = document.querySelector("#study-history tbody");
  const fresh = page.querySelector("#study-history table");
  if (shown && fresh instanceof HTMLTableElement && shown.textContent !== fresh.tBodies[0].textContent) {
    shown.closest("table")?.replaceWith(fresh);
    document.dispatchEvent(new Event("refreshed"));
  }
}

/** @returns {Promise<void>} */
async function followProgress() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, askEvery));
    const shown = document.getElementById("study-progress");
    if (!shown?.hasAttribute("data-busy")) {
      return;
    }
    const address = shown.dataset.address ?? "";
    let page;
    try {
      page = await fetchPage(address);
    } catch {
      warnOfSilence(shown);
      continue;
    }
    const fresh = page.getElementById("study-progress");
    if (!fresh) {
      // The study is over, and its page is another now.
      location.replace(address);
      return;
    }
    if (shown.querySelectorAll("progress").length !== fresh.querySelectorAll("progress").length) {
      updateHistory(page);
    }
    swap(shown, fresh);
  }
}

followProgress();
