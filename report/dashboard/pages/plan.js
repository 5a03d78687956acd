// @ts-check
// Makes the Plan page's cover, cost and shortage follow the edits. The server works them out, as it does for the
// Check button, so the page works without this.

/** The pause in typing, in milliseconds, after which the order is checked. */
const pause = 300;

/** @type {number | undefined} */
let timer;
/** @type {AbortController | undefined} */
let checking;

/**
 * @param {string} text
 * @returns {void}
 */
function showProblem(text) {
  const problem = document.createElement("span");
  problem.className = "remark bad";
  problem.textContent = text;
  document.getElementById("state")?.replaceChildren(problem);
}

/**
 * Takes the figures and the bars from a fresh page, and leaves the boxes that are being typed into.
 * @param {Document} fresh
 * @returns {void}
 */
function follow(fresh) {
  for (const shifts of fresh.querySelectorAll(".shifts")) {
    const added = [...shifts.children].filter((shift) => !document.getElementById(shift.id));
    document.getElementById(shifts.id)?.append(...added.map((shift) => shift.cloneNode(true)));
  }
  for (const shown of document.querySelectorAll(".live")) {
    const part = fresh.getElementById(shown.id);
    if (part) {
      shown.toggleAttribute("hidden", part.hidden === true);
      shown.replaceChildren(...part.childNodes);
    } else {
      shown.replaceChildren("+ Add a shift"); // only rows that were cleared are missing
    }
  }
  document.querySelector("main > .notice")?.remove();
  document.dispatchEvent(new Event("refreshed"));
}

/**
 * @param {HTMLFormElement} form
 * @returns {Promise<void>}
 */
async function check(form) {
  checking?.abort();
  checking = new AbortController();
  const { signal } = checking;
  const body = new URLSearchParams();
  for (const [name, value] of new FormData(form)) {
    body.append(name, String(value));
  }
  try {
    const response = await fetch("/plan", { method: "POST", body, signal });
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    if (response.ok && fresh.getElementById("order")) {
      follow(fresh);
    } else {
      showProblem(fresh.querySelector(".problem")?.textContent ?? "The edits could not be checked. Press Check.");
    }
  } catch {
    if (!signal.aborted) {
      showProblem("The edits could not be checked, so the figures are out of date. Press Check.");
    }
  }
}

const form = document.getElementById("order");
if (form instanceof HTMLFormElement) {
  form.addEventListener("input", (event) => {
    if (event.target instanceof Element && event.target.closest(".plan-shift")) {
      clearTimeout(timer);
      timer = setTimeout(() => check(form), pause);
    }
  });
}
