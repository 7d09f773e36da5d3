// Ticks in a list. They outlast paging, filtering, errors and Back, and end with the change that they were for.
//
//   data-selection=NAME   on a form whose rows have data-tick, and which includes editor/ticked.html
"use strict";

const TYPED = ["target", "position", "term"];
const keyOf = (form) => `selection ${form.dataset.selection}`;
const boxesOf = (form) => [...form.querySelectorAll("[data-tick]")];

function selectionOf(form) {
  const { ticks = [], all = "", typed = {} } = recalled(keyOf(form)) ?? {};
  // "All" means all that matched the filter as it was then.
  return { ticks: new Set(ticks), all: all === form.getAttribute("action"), typed };
}

function showSelection(form, { ticks, all, typed }) {
  remember(keyOf(form), { ticks: [...ticks], all: all ? form.getAttribute("action") : "", typed });
  const boxes = boxesOf(form);
  for (const box of boxes) box.checked = all || ticks.has(box.value);
  const here = boxes.filter((box) => box.checked).length;
  const pageBox = form.querySelector("[data-tick-page]");
  pageBox.checked = here === boxes.length;
  pageBox.indeterminate = here > 0 && here < boxes.length;
  form.elements.all.checked = all;
  form.elements.kept.value = all ? "" : [...ticks].join("\n");
  const elsewhere = ticks.size > here ? ` (${ticks.size - here} not on this page)` : "";
  const told = all ? "All that match" : ticks.size ? `${ticks.size} ticked${elsewhere}` : "";
  form.querySelector("[data-ticked]").textContent = told || "Tick some to change them together";
  for (const button of form.querySelectorAll("[data-for-two]")) button.hidden = all || ticks.size !== 2;
  const bar = form.querySelector(".bulk");
  bar.classList.toggle("active", Boolean(told));
  bar.classList.toggle("idle", !told);
  // Whatever gets the focus is scrolled clear of the floating bar.
  document.documentElement.style.scrollPaddingBottom = told ? `${bar.offsetHeight + 24}px` : "";
}

function tick(form, boxes, checked) {
  const selection = selectionOf(form);
  if (selection.all) selection.ticks = new Set(boxesOf(form).map((box) => box.value));
  for (const box of boxes) selection.ticks[checked ? "add" : "delete"](box.value);
  showSelection(form, { ...selection, all: false });
  announce(form.querySelector("[data-ticked]").textContent);
}

let lastTicked = null;
let shiftHeld = false;
// A space bar's click does not say whether Shift was down.
for (const type of ["keydown", "keyup"]) document.addEventListener(type, ({ shiftKey }) => (shiftHeld = shiftKey));
on("click", "[data-tick]", (box, { shiftKey, detail }) => {
  const boxes = boxesOf(box.form);
  const from = (shiftKey || (shiftHeld && !detail)) && boxes.includes(lastTicked) ? lastTicked : box;
  const ends = [boxes.indexOf(from), boxes.indexOf(box)];
  tick(box.form, boxes.slice(Math.min(...ends), Math.max(...ends) + 1), box.checked);
  lastTicked = box;
  box.scrollIntoView({ block: "nearest" });
});
on("click", "[data-tick-page]", (box) => tick(box.form, boxesOf(box.form), box.checked));
on("click", "[data-selection] [name=all]", ({ form, checked }) => {
  showSelection(form, { ...selectionOf(form), ticks: new Set(), all: checked });
});
on("click", "[data-untick]", ({ form }) => {
  showSelection(form, { ticks: new Set(), all: false, typed: {} });
  form.elements.all.focus();
});
on("focusin", "[data-selection] table *", (element) => element.scrollIntoView({ block: "nearest" }));

for (const type of ["input", "picked"]) {
  on(type, "[data-selection] .filters", (fields) => {
    const form = fields.closest("form");
    const typed = Object.fromEntries(TYPED.map((name) => [name, form.elements[name]?.value ?? ""]));
    showSelection(form, { ...selectionOf(form), typed });
  });
}

function restoreSelections() {
  for (const form of document.querySelectorAll("[data-selection]:has(.bulk)")) {
    const selection = selectionOf(form);
    for (const [name, value] of Object.entries(selection.typed)) if (form.elements[name]) form.elements[name].value = value;
    showSelection(form, selection);
  }
}

function endSentSelection() {
  remember(recalled("sent selection") ?? "sent selection", null);
  remember("sent selection", null);
}

on("submit", "[data-selection]", (form) => remember("sent selection", keyOf(form)));
on("submit", "form:has([name=as_job])", endSentSelection);
on("htmx:afterSettle", "main", (main, { target }) => target.querySelector("[data-selection]") && restoreSelections());
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted && document.querySelector("#messages .success")) endSentSelection();
  else if (document.querySelector("[data-selection]")) remember("sent selection", null);
  restoreSelections();
});
