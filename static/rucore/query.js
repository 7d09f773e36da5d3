// The query page: Ctrl+Enter runs the query, a fault's place is selected, and prefixes and the link take one click.
"use strict";

const queryBox = document.getElementById("query");

queryBox.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    queryBox.form.requestSubmit();
  }
});

// htmx repeats the page's address in a header, and a long query there is more than a server takes in one.
const LONGEST_ADDRESS = 2000;
document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (location.href.length > LONGEST_ADDRESS) detail.headers["HX-Current-URL"] = location.origin + location.pathname;
});

function selectFault() {
  const place = document.querySelector("[data-fault-start]");
  queryBox.setAttribute("aria-invalid", Boolean(place));
  if (place) {
    // A browser scrolls to the caret when the box takes focus, but not to a selection.
    queryBox.blur();
    queryBox.setSelectionRange(place.dataset.faultStart, place.dataset.faultStart);
    queryBox.focus();
    queryBox.setSelectionRange(place.dataset.faultStart, place.dataset.faultEnd);
  }
}
selectFault();
document.addEventListener("htmx:afterSettle", selectFault);

document.addEventListener("click", async ({ target }) => {
  if (target.dataset.insert) {
    queryBox.setRangeText(target.dataset.insert, queryBox.selectionStart, queryBox.selectionEnd, "end");
    queryBox.focus();
  }
  if ("copyLink" in target.dataset) {
    // The clipboard is only open to pages served over HTTPS or from this machine.
    await navigator.clipboard?.writeText(location.href);
    target.textContent = navigator.clipboard ? "Copied" : "Copy it from the address bar";
    announce(target.textContent);
  }
});
