// Fields that suggest objects while someone types. A text area takes one object to a line.
"use strict";

const closeSuggestions = (picker) => picker.querySelector(".suggestions").replaceChildren();
const fieldOf = (picker) => picker.querySelector("input, textarea");
const lastLine = (field) => field.value.slice(field.value.lastIndexOf("\n") + 1);

on("htmx:configRequest", ".picker textarea", (field, { detail }) => {
  detail.parameters[field.name] = lastLine(field).slice(0, 300);
});

on("click", "[data-pick]", (choice) => {
  const picker = choice.closest(".picker");
  const field = fieldOf(picker);
  const earlier = field.value.slice(0, field.value.length - lastLine(field).length);
  field.value = earlier + choice.dataset.pick + (field.matches("textarea") ? "\n" : "");
  picker.querySelector(".chosen").textContent = choice.querySelector("bdi").textContent;
  field.focus();
  announce(`Chose ${choice.textContent}`);
  closeSuggestions(picker);
  field.dispatchEvent(new Event("picked", { bubbles: true }));
});
on("input", ".picker", (picker) => picker.querySelector(".chosen")?.replaceChildren());

on("keydown", ".picker", (picker, event) => {
  const stops = [fieldOf(picker), ...picker.querySelectorAll("[data-choice]")];
  const next = stops[stops.indexOf(event.target) + { ArrowDown: 1, ArrowUp: -1 }[event.key]];
  if (next) {
    event.preventDefault();
    next.focus();
  } else if (event.key === "Escape" && picker.querySelector(".suggestions ul")) {
    event.preventDefault();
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
