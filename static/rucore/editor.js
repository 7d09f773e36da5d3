// The editor's behaviour: the tree, pickers, ticking pairs, filtering the picklist, and putting parts in order.
"use strict";

function on(type, selector, handler) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handler(element, event);
  });
}

// The tree. htmx fills a branch on the first click.
on("click", ".twisty", (twisty) => {
  const branch = twisty.closest("li").querySelector("ul");
  branch.hidden = !branch.hidden;
  twisty.setAttribute("aria-expanded", !branch.hidden);
});

// Pickers.
const closeSuggestions = (picker) => picker.querySelector(".suggestions").replaceChildren();
on("click", "[data-pick]", (choice) => {
  const picker = choice.closest(".picker");
  const field = picker.querySelector("input");
  field.value = choice.dataset.pick;
  picker.querySelector(".chosen").textContent = choice.querySelector("bdi").textContent;
  field.focus();
  announce(`Chose ${choice.textContent}`);
  closeSuggestions(picker);
});
on("input", ".picker", (picker) => picker.querySelector(".chosen").replaceChildren());
on("keydown", ".picker", (picker, event) => {
  const stops = [...picker.querySelectorAll("input, [data-pick]")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    stops[stops.indexOf(event.target) + step]?.focus();
  } else if (event.key === "Escape") {
    stops[0].focus();
    closeSuggestions(picker);
  }
});
for (const type of ["focusin", "click"]) {
  document.addEventListener(type, ({ target }) => {
    for (const picker of document.querySelectorAll(".picker")) if (!picker.contains(target)) closeSuggestions(picker);
  });
}
// Suggestions that arrive after the user has moved on would cover whatever is next.
on("htmx:afterSwap", ".picker", (picker) => picker.contains(document.activeElement) || closeSuggestions(picker));

// Ticking pairs.
on("change", "[data-selection]", (form, { target }) => {
  const boxes = [...form.querySelectorAll("[name=pair]")];
  if (target.matches("[data-tick-page], [name=all]")) for (const box of boxes) box.checked = target.checked;
  const ticked = boxes.filter((box) => box.checked).length;
  const all = form.elements.all;
  all.checked &&= ticked === boxes.length;
  form.querySelector("[data-tick-page]").checked = ticked === boxes.length;
  form.querySelector(".bulk").classList.toggle("active", ticked > 0);
  form.querySelector("[data-ticked]").textContent = all.checked ? "All matching pairs" : `${ticked} ticked`;
});

// Filtering the picklist.
on("input", "[data-filter]", (field) => {
  const list = document.getElementById(field.dataset.filter);
  const words = field.value.toLowerCase().split(/\s+/);
  for (const item of list.querySelectorAll("[data-filtered]")) {
    item.hidden = !words.every((word) => item.textContent.toLowerCase().includes(word));
  }
  const showsAny = (element) => element.querySelector("[data-filtered]:not([hidden])");
  for (const group of list.querySelectorAll("fieldset")) group.hidden = !showsAny(group);
  list.querySelector("[data-none]").hidden = Boolean(showsAny(list));
});
on("keydown", "[data-filter]", (field, event) => event.key === "Enter" && event.preventDefault());

// On a phone the picture scrolls sideways; start at the object itself.
for (const picture of document.querySelectorAll(".picture")) {
  const frame = picture.parentElement;
  frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2;
}

// Another box for a Dublin Core element.
on("click", "[data-another]", (button) => {
  const box = button.previousElementSibling.cloneNode();
  box.value = "";
  button.before(box);
  box.focus();
});

// Putting parts in order.
const MOVES = {
  up: (part) => part.previousElementSibling?.before(part),
  down: (part) => part.nextElementSibling?.after(part),
  first: (part) => part.parentElement.prepend(part),
  last: (part) => part.parentElement.append(part),
};
function movePart(button, how) {
  const part = button.closest("li");
  MOVES[how](part);
  button.focus();
  const parts = [...part.parentElement.children];
  announce(`${part.querySelector("[data-name]").textContent} is now ${parts.indexOf(part) + 1} of ${parts.length}`);
}
on("click", "[data-move]", (button) => movePart(button, button.dataset.move));
on("keydown", "[data-move]", (button, event) => {
  const how = { ArrowUp: "up", ArrowDown: "down", Home: "first", End: "last" }[event.key];
  if (how) {
    event.preventDefault();
    movePart(button, how);
  }
});
on("dragstart", ".parts > li", (part) => part.classList.add("dragged"));
on("dragend", ".parts > li", (part) => part.classList.remove("dragged"));
on("drop", ".parts", (list, event) => event.preventDefault());
on("dragover", ".parts > li", (part, event) => {
  const dragged = document.querySelector(".dragged");
  if (!dragged) return;
  event.preventDefault();
  if (dragged === part) return;
  const fromAbove = dragged.compareDocumentPosition(part) & Node.DOCUMENT_POSITION_FOLLOWING;
  part[fromAbove ? "after" : "before"](dragged);
});
