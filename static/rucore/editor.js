// The editor's small conveniences.
"use strict";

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

// The public site has no thumbnail for some objects. Errors do not bubble.
const hideIfBroken = (image) => image.classList.toggle("broken", image.complete && !image.naturalWidth);
for (const type of ["error", "load"]) {
  document.addEventListener(type, ({ target }) => target.matches?.("main img") && hideIfBroken(target), true);
}
document.querySelectorAll("main img").forEach(hideIfBroken);
