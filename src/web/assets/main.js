// Joins the parts. The address's fragment is the id of the open analysis, so it can be linked to.

import * as api from "./api.js";
import { findEstimates, showEstimates } from "./compare.js";
import { $, html, reporting } from "./dom.js";
import { markOpen, refreshLibrary, startLibrary } from "./library.js";
import { recordingName } from "./notation.js";
import { offerOptions } from "./options.js";
import { loadPlayer } from "./player.js";
import { drawTimeline } from "./timeline.js";
import { acceptFiles } from "./uploads.js";
import { showOverview } from "./overview.js";
import { drawWheel } from "./wheel.js";

const filesByHash = new Map();
let open = null;
let viewing = new AbortController();

function showParts(analysis) {
  $("welcome").hidden = Boolean(analysis);
  $("analysis").hidden = !analysis;
  for (const id of ["result", "exports", "compare"]) $(id).hidden = analysis?.status !== "done";
  $("name").textContent = analysis ? recordingName(analysis) : "";
  $("audio-facts").textContent = "";
  document.title = analysis ? `${recordingName(analysis)} – clavis` : "clavis";
}

async function openFromAddress() {
  viewing.abort();
  const { signal } = (viewing = new AbortController());
  const id = location.hash.match(/^#([0-9a-f]+)$/)?.[1];
  markOpen();
  loadPlayer(null);
  open = null;
  try {
    if (id) open = await api.read(id, signal);
  } finally {
    if (!signal.aborted) showParts(open);
  }
  if (!open) return;
  if (document.activeElement.tagName !== "INPUT" || document.activeElement === $("files")) $("name").focus();

  open = await api.finished(open, signal, ({ status, progress }) => {
    $("audio-facts").textContent = `${status}, ${Math.round(progress * 100)}%`;
  });
  showParts(open);
  showOverview(open);
  drawTimeline(open);
  loadPlayer(filesByHash.get(open.sha256));
  await showEstimates(open.estimates);
}

acceptFiles((analysis, file, isFirst) => {
  filesByHash.set(analysis.sha256, file);
  refreshLibrary();
  if (!isFirst) return;
  if (location.hash === `#${analysis.id}`) onhashchange();
  else location.hash = analysis.id;
});

$("attach").onchange = ({ target }) => {
  const [file] = target.files;
  target.value = "";
  if (!file) return;
  filesByHash.set(open.sha256, file);
  loadPlayer(file);
};

$("compare").onclick = reporting(async ({ target }) => {
  const label = target.textContent;
  target.disabled = true;
  try {
    const file = filesByHash.get(open.sha256);
    await showEstimates(await findEstimates(open, file, viewing.signal, (step) => (target.textContent = step)));
    $("estimates").focus();
  } finally {
    target.disabled = false;
    target.textContent = label;
  }
});

// A plain link could not carry the API key.
$("exports").onclick = reporting(async ({ target: { value: format } }) => {
  if (!format) return;
  const download = `${recordingName(open).replace(/\.\w{1,5}$/, "")}.${format}`;
  // Under its own media type, a browser would add ".txt" to a lab file's name.
  const bytes = new Blob([await api.download(open.id, format)], { type: "application/octet-stream" });
  const href = URL.createObjectURL(bytes);
  html("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});

$("delete").onclick = reporting(async () => {
  if (!confirm(`Delete the analysis of ${recordingName(open)}?`)) return;
  await api.remove(open.id);
  location.replace("#");
  await refreshLibrary();
});

onhashchange = reporting(openFromAddress);
drawWheel($("welcome-wheel"));
reporting(async () => {
  const offered = await api.methods();
  offerOptions(offered);
  await Promise.all([startLibrary(offered), openFromAddress()]);
})();
