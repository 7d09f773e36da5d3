// What every page needs beside htmx: visible failures, announcements, focus, and a few small conveniences.
//
//   data-announce   on swapped-in content: its value is read out
//   data-dismiss    on a button: hides the notice around it
//   data-copy=ID    on a button: copies that element's text
"use strict";

function on(type, selector, handler) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handler(element, event);
  });
}

// What this tab keeps from page to page. Null forgets it.
const recalled = (name) => JSON.parse(sessionStorage.getItem(name));
function remember(name, value) {
  if (value === null) sessionStorage.removeItem(name);
  else sessionStorage.setItem(name, JSON.stringify(value));
}

function announce(text) {
  document.getElementById("status").textContent = text;
}

function showFailure(text) {
  const banner = document.getElementById("failure");
  banner.hidden = false;
  banner.querySelector("p").textContent = text;
}

document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
  const explained = (xhr.getResponseHeader("Content-Type") || "").startsWith("text/plain");
  showFailure(explained ? xhr.responseText : `The server could not do that (error ${xhr.status}). Try again.`);
});
for (const name of ["htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(name, () => showFailure("The server did not answer. Check your connection and try again."));
}

// A 409 or 422 that comes as HTML is a form with its errors; as plain text, it is a failure to show.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const isHtml = (detail.xhr.getResponseHeader("Content-Type") || "").startsWith("text/html");
  if (isHtml && [409, 422].includes(detail.xhr.status)) {
    detail.shouldSwap = true;
    detail.isError = false;
  }
});

document.addEventListener("htmx:beforeRequest", ({ detail }) => {
  if (detail.requestConfig.triggeringEvent?.isTrusted) detail.target.setAttribute("aria-busy", "true");
});
document.addEventListener("htmx:beforeOnLoad", ({ detail }) => detail.target.removeAttribute("aria-busy"));
document.addEventListener("htmx:afterRequest", ({ detail }) => detail.target?.removeAttribute("aria-busy"));

// When a swap removes the focused element, focus what took its place, not the top of the page.
let hadFocus = false;
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  hadFocus = detail.target.contains(document.activeElement);
});
document.addEventListener("htmx:afterSettle", ({ target }) => {
  const told = target.matches("[data-announce]") ? target : target.querySelector("[data-announce]");
  if (told) announce(told.dataset.announce);
  if (hadFocus && document.activeElement === document.body) {
    if (!target.hasAttribute("tabindex")) target.tabIndex = -1;
    target.focus();
  }
  hadFocus = false;
});

document.addEventListener("click", async ({ target }) => {
  const dismissed = target.closest("[data-dismiss]")?.closest(".notice");
  if (dismissed) {
    dismissed.hidden = true;
    document.getElementById("main").focus({ preventScroll: true });
  }
  const copier = target.closest("[data-copy]");
  if (copier) {
    const source = document.getElementById(copier.dataset.copy);
    getSelection().selectAllChildren(source);
    // The clipboard is only open to pages served over HTTPS or from this machine.
    await navigator.clipboard?.writeText(source.value ?? source.textContent);
    announce(navigator.clipboard ? "Copied." : "Selected. Press Ctrl+C to copy.");
  }
});

// A double click would send a form twice, and show only the second answer. The guard lapses, since a form
// whose answer is a download leaves its page in place.
const DOUBLE_CLICK_MS = 1500;
let lastSent = { form: null, time: 0 };
document.addEventListener("submit", (event) => {
  if (event.defaultPrevented || event.target.method !== "post") return;
  if (lastSent.form === event.target && event.timeStamp - lastSent.time < DOUBLE_CLICK_MS) event.preventDefault();
  else lastSent = { form: event.target, time: event.timeStamp };
});

document.addEventListener("DOMContentLoaded", () => {
  document.querySelector("[aria-invalid=true], #messages .message")?.focus();
  // On a phone a row of tabs scrolls sideways.
  for (const current of document.querySelectorAll(".site nav [aria-current], .tabs [aria-current]")) {
    const row = current.parentElement;
    row.scrollLeft = current.offsetLeft - row.offsetLeft - (row.clientWidth - current.offsetWidth) / 2;
  }
});
