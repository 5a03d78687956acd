// @ts-check
// Copies the vendor's message, and keeps the Now page up to date. The pages work without it.
"use strict";

const refreshEvery = 30_000;
// A form that has been left alone for so long no longer holds the page still.
const abandonedAfter = 5 * 60_000;

let lastTouched = 0;

/** @returns {void} */
function showCopyButtons() {
  for (const button of document.querySelectorAll("button.copy")) {
    button.removeAttribute("hidden");
  }
}

/**
 * @param {Element} button
 * @returns {Promise<void>}
 */
async function copyMessage(button) {
  const text = button.closest(".message")?.querySelector("pre");
  if (!text) {
    return;
  }
  getSelection()?.selectAllChildren(text);
  let copied = true;
  try {
    await navigator.clipboard.writeText(text.textContent ?? "");
  } catch {
    // Only an encrypted page has the clipboard.
    copied = document.execCommand("copy");
  }
  button.textContent = copied ? "Copied" : "Selected: now copy it";
}

/**
 * @param {string} text is blank to take the banner away
 * @param {string} id
 * @returns {void}
 */
function setBanner(text, id) {
  document.getElementById(id)?.remove();
  if (text === "") {
    return;
  }
  const banner = document.createElement("p");
  banner.id = id;
  banner.className = "caution banner";
  banner.setAttribute("role", "alert");
  banner.textContent = text;
  document.querySelector("main")?.prepend(banner);
}

/**
 * @param {Element} desk
 * @returns {boolean}
 */
function isInUse(desk) {
  const isOpen = desk.querySelector("details[open]") !== null || desk.contains(document.activeElement);
  const isEdited = [...desk.querySelectorAll("input")].some((box) => {
    return box.checked !== box.defaultChecked || box.value !== box.defaultValue;
  });
  return (isOpen || isEdited) && Date.now() - lastTouched < abandonedAfter;
}

/** @returns {Promise<HTMLElement>} */
async function fetchDesk() {
  const response = await fetch("/", { headers: { "Limobot-Refresh": "yes" }, signal: AbortSignal.timeout(20_000) });
  const desk = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("desk");
  if (!response.ok || !desk) {
    throw new Error(`the page answered ${response.status}`);
  }
  return desk;
}

/** @returns {Promise<void>} */
async function refresh() {
  const desk = document.getElementById("desk");
  if (!desk || document.hidden) {
    return;
  }
  let fresh;
  try {
    fresh = await fetchDesk();
  } catch {
    setBanner("This page could not be refreshed, so it may be out of date. Reload it.", "offline");
    return;
  }
  setBanner("", "offline");
  const adviceChanged = desk.dataset.seen !== fresh.dataset.seen;
  if (isInUse(desk)) {
    setBanner(adviceChanged ? "The advice has changed. Finish what you are doing, or reload the page." : "", "changed");
    return;
  }
  const hadOrders = desk.dataset.seen !== "";
  const time = new Date().toLocaleTimeString([], { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  if (adviceChanged) {
    setBanner(hadOrders ? `The advice changed at ${time}. Check it against what the vendor was told.` : "", "changed");
  }
  // What a form said of its own result is old news by now.
  document.querySelector("main > .notice")?.remove();
  desk.replaceWith(fresh);
  document.dispatchEvent(new Event("refreshed"));
  showCopyButtons();
}

showCopyButtons();
for (const kind of ["click", "input", "keydown"]) {
  document.addEventListener(kind, () => {
    lastTouched = Date.now();
  });
}
document.addEventListener("click", (event) => {
  const button = event.target instanceof Element && event.target.closest("button.copy");
  if (button) {
    copyMessage(button);
  }
});
document.addEventListener("visibilitychange", refresh);
setInterval(refresh, refreshEvery);
