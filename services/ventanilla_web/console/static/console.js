// What every page does: its forms' failures, its live part and its countdown.

import "./language.js";
import { HEADERS, showFailure } from "./requests.js";
import "./uploads.js";

const NEAR_S = 15 * 60;

htmx.on("htmx:configRequest", ({ detail }) => Object.assign(detail.headers, HEADERS));

htmx.on("htmx:beforeRequest", (event) => {
  const isPaused = document.hidden || document.getElementById("is-live")?.checked === false;
  if (event.target.id === "live" && isPaused) event.preventDefault();
});

htmx.on("htmx:beforeOnLoad", ({ target, detail: { xhr } }) => {
  if (target.id === "live" && xhr.status === 401) location.reload();
  else settle(target, xhr.status < 400 ? null : xhr.responseText);
});

for (const name of ["htmx:sendError", "htmx:timeout"]) {
  htmx.on(name, ({ target }) => settle(target, ""));
}

// A button that asks first would otherwise say nothing of a field left blank.
htmx.on("htmx:confirm", (event) => {
  if (event.detail.question && event.target.form?.reportValidity() === false) event.preventDefault();
});

/** Sending a form again would destroy the credentials that it has just shown. */
function lockSpentForms() {
  for (const form of document.querySelectorAll("form:has([data-once])")) {
    for (const control of form.elements) control.disabled = true;
  }
}

/** What the page said of earlier acts is no longer news. */
function clearEarlierActs({ detail: { target, requestConfig } }) {
  if (requestConfig?.verb !== "post" || !target.matches(".outcome")) return;
  document.getElementById("done")?.remove();
  for (const other of document.querySelectorAll("form[method=post] .outcome:not(:has([data-once]))")) {
    if (other !== target) other.replaceChildren();
  }
}

lockSpentForms();
htmx.on("htmx:afterSwap", lockSpentForms);
htmx.on("htmx:beforeSwap", clearEarlierActs);

// A banner is for the arrival, not for a reload.
if (document.getElementById("done")) {
  const address = new URL(location.href);
  address.searchParams.delete("done");
  history.replaceState(null, "", address);
}

/** A live page that has lost the server must not look current, nor an old answer a new one's. */
function settle(element, failure) {
  showFailure(element, failure);
  if (element.id === "live") element.classList.toggle("is-stale", failure !== null);
  else if (failure !== null && element.matches("form[method=get]")) element.querySelector(".outcome").replaceChildren();
}

/** By the server's clock: the gate does not care what this computer's says. */
function countDown() {
  const clock = document.querySelector(".countdown");
  if (!clock) return;
  clock.dataset.offset ??= Date.parse(clock.dataset.now) - Date.now();
  const leftMs = Date.parse(clock.dataset.gate) - Date.now() - clock.dataset.offset;
  const left = Math.max(0, Math.floor(leftMs / 1000));
  const days = Math.floor(left / 86400);
  clock.textContent = `${days ? `${days} d ` : ""}${new Date(left * 1000).toISOString().slice(11, 19)}`;
  clock.classList.toggle("is-near", left < NEAR_S);
}

countDown();
htmx.on("htmx:afterSwap", countDown);
setInterval(countDown, 250);

// A page that is brought back from memory has the time of when it was left.
addEventListener("pageshow", ({ persisted }) => persisted && document.getElementById("live") && location.reload());

document.querySelector("[data-back]")?.addEventListener("click", () => history.back());

// What an act would do was said of the form as it stood.
document.addEventListener("input", ({ target }) => {
  target.form?.querySelector(".outcome:has([name=is_sure])")?.replaceChildren();
});
