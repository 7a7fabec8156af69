// Joins the parts, and shows what the address names.

import { address, go, linkTo } from "./address.js";
import * as api from "./api.js";
import { $, html, reporting } from "./dom.js";
import { offerFilters, sortBy } from "./filters.js";
import { watchImports } from "./imports.js";
import "./labels.js";
import { firstId, markOpen, refreshWhenIdle, refreshLibrary } from "./library.js";
import { offerOptions } from "./options.js";
import "./shortcuts.js";
import { openStage } from "./stage.js";
import { acceptFiles } from "./uploads.js";

function showView(view) {
  document.body.dataset.view = view;
  for (const link of $("views").children) link.ariaCurrent = link.hash === linkTo(view) ? "page" : null;
  for (const node of document.querySelectorAll("[data-views]")) node.hidden = !node.dataset.views.includes(view);
  offerFilters();
  $("rows").scrollTop = 0;
  return refreshLibrary();
}

async function followAddress() {
  const { view, id } = address();
  const listed = view === document.body.dataset.view || showView(view);
  await Promise.all([listed, openStage({ view, id })]);
  if (address().view !== view || address().id !== id) return;
  markOpen()?.scrollIntoView({ block: "nearest" });
  if (view === "review" && !id && firstId()) location.replace(linkTo(view, firstId()));
}

acceptFiles((view, id, isFirst) => {
  if (view === address().view) refreshLibrary();
  if (isFirst) go(view, id);
});

for (const heading of $("stored").querySelectorAll("[data-sort]")) {
  heading.firstChild.onclick = () => sortBy(heading.dataset.sort);
}
for (const button of document.querySelectorAll("[data-opens]")) {
  const dialog = $(button.dataset.opens);
  const close = html("button", { class: "close", "aria-label": "Close" }, "×");
  dialog.append(close);
  close.onclick = () => dialog.close();
  button.onclick = () => dialog.showModal();
}

reporting(async () => {
  const offered = await api.methods();
  offerOptions(offered);
  $("search-method").append(...offered.methods.map(({ name }) => html("option", {}, name)));
  watchImports(refreshWhenIdle);
  onhashchange = reporting(followAddress);
  await followAddress();
})();
