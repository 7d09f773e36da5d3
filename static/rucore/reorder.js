// Putting children in order by hand. Leaving an order that is not saved asks first.
"use strict";

const orderForm = document.querySelector("[data-order]");
const currentOrder = () => new FormData(orderForm).getAll("part").join(" ");
let savedOrder = orderForm && !orderForm.hasAttribute("data-unsaved") ? currentOrder() : null;

addEventListener("beforeunload", (event) => orderForm && currentOrder() !== savedOrder && event.preventDefault());
on("submit", "[data-order]", () => (savedOrder = currentOrder()));
on("refilled", "[data-order]", (form, { detail: { part = [] } }) => {
  const items = new Map([...form.querySelectorAll("[name=part]")].map((field) => [field.value, field.closest("li")]));
  form.querySelector(".parts").prepend(...part.filter((pid) => items.has(pid)).map((pid) => items.get(pid)));
});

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
  const list = part.parentElement;
  announce(`${part.querySelector("a").textContent} is now no. ${[...list.children].indexOf(part) + list.start}`);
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
