// Brings back what someone had typed when their sign-in ran out. It is kept in this tab only, and never a password.
//
//   data-draft   on a hidden field: it is brought back too
"use strict";

const draftedForms = () => [...document.querySelectorAll("main form[method=post]:not(.actions)")];
const draftAddress = () => `${document.body.dataset.person} ${location.pathname}${location.search}`;

function valuesOf(form) {
  const values = {};
  for (const field of form.elements) {
    if (!field.name || field.name === "csrfmiddlewaretoken" || field.matches("button, [type=password], [type=file]")) {
      continue;
    }
    values[field.name] ??= [];
    if (!field.matches("[type=checkbox], [type=radio]") || field.checked) values[field.name].push(field.value);
  }
  return values;
}

function refill(form, values) {
  for (const [name, typed] of Object.entries(values)) {
    const wanted = `[name="${CSS.escape(name)}"]:is(:not([type=hidden]), [data-draft], [name^=initial-])`;
    const fields = [...form.querySelectorAll(wanted)];
    while (fields.length < typed.length && fields[0]?.matches("textarea")) {
      fields.at(-1).after(fields.at(-1).cloneNode());
      fields.push(fields.at(-1).nextElementSibling);
    }
    fields.forEach((field, number) => {
      const before = `${field.checked} ${field.value}`;
      if (field.matches("[type=checkbox], [type=radio]")) field.checked = typed.includes(field.value);
      else field.value = typed[number] ?? field.value;
      if (before === `${field.checked} ${field.value}`) return;
      field.closest("details")?.setAttribute("open", "");
      field.dispatchEvent(new Event("change", { bubbles: true }));
    });
  }
  form.dispatchEvent(new CustomEvent("refilled", { bubbles: true, detail: values }));
}

addEventListener("pagehide", () => {
  if (document.body.dataset.person) remember("draft", { address: draftAddress(), forms: draftedForms().map(valuesOf) });
});
on("submit", ".account", () => {
  delete document.body.dataset.person;
  sessionStorage.clear();
});

// After `load`, so that htmx and the page's own scripts hear of the changes.
addEventListener("load", () => {
  const draft = recalled("draft");
  if (!document.body.dataset.person) return remember("draft", draft && { ...draft, interrupted: true });
  if (draft?.interrupted && draft.address === draftAddress()) {
    draftedForms().forEach((form, number) => refill(form, draft.forms[number] ?? {}));
  }
  remember("draft", null);
});
