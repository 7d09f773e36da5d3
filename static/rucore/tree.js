// The tree keeps its place from page to page: which branches are open, and how far it is scrolled.
"use strict";

const openBranches = new Set(recalled("tree") ?? []);
const beside = document.querySelector(".beside");
const treeScroll = recalled("tree scroll");

// htmx fills a branch on the first click.
on("click", ".twisty", (twisty) => {
  const branch = twisty.closest("li").querySelector("ul");
  branch.hidden = !branch.hidden;
  twisty.setAttribute("aria-expanded", !branch.hidden);
  openBranches[branch.hidden ? "delete" : "add"](twisty.dataset.branch);
  remember("tree", [...openBranches]);
});

function reopen(level) {
  for (const twisty of level.querySelectorAll(".twisty[aria-expanded=false]")) {
    const { branch } = twisty.dataset;
    // In a loop a branch is inside itself, and would open without end.
    const isRepeat = twisty.closest("ul").closest(`li:has(> .branch > [data-branch="${CSS.escape(branch)}"])`);
    if (openBranches.has(branch) && !isRepeat) twisty.click();
  }
}

function keepCurrentInView() {
  const current = beside?.querySelector("[aria-current]");
  if (!current) return;
  beside.scrollTop = treeScroll ?? 0;
  const below = current.getBoundingClientRect().top - beside.getBoundingClientRect().top;
  if (below < 0 || below > beside.clientHeight - 40) beside.scrollTop += below - beside.clientHeight / 3;
}

addEventListener("load", () => {
  reopen(document);
  keepCurrentInView();
});
on("htmx:afterSettle", ".tree", reopen);
addEventListener("pagehide", () => beside && remember("tree scroll", beside.scrollTop));
