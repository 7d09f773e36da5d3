// data-tick-all   on a checkbox: ticks every finding in its form
// data-line=N     on a button: selects that line of the text being mended
"use strict";

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-tick-all]")) return;
  for (const box of target.form.querySelectorAll("input[name=finding]")) box.checked = target.checked;
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-line]")) return;
  const editor = document.getElementById("text");
  const lines = editor.value.split("\n");
  const index = Math.min(Number(target.dataset.line), lines.length) - 1;
  const start = lines.slice(0, index).reduce((length, line) => length + line.length + 1, 0);
  // Browsers scroll to the caret on focus, but not to a selection.
  editor.setSelectionRange(start, start);
  editor.focus();
  editor.setSelectionRange(start, start + lines[index].length);
});
