// Files on their way: taken from the picker or a drop, sent a few at a time, and followed.

import * as api from "./api.js";
import { $, html, reporting } from "./dom.js";
import { keyName } from "./notation.js";
import { chosenOptions } from "./options.js";

// A browser opens six connections to one host; the rest of the page needs some too.
const AT_ONCE = 3;
const waiting = [];
let active = 0;

function startNext() {
  while (active < AT_ONCE && waiting.length) {
    active++;
    waiting.shift()().finally(() => {
      active--;
      startNext();
    });
  }
}

function enqueue(file, options, onDone) {
  const cancel = new AbortController();
  const state = html("span", { class: "note" });
  const meter = html("progress", { "aria-label": file.name });
  const close = html("button", { "aria-label": `Cancel or dismiss ${file.name}` }, "×");
  const row = html("li", {}, html("span", { class: "name" }, file.name), close, state, meter);
  let unfinished = null;

  function show(text, share = 0) {
    state.textContent = text;
    meter.value = share;
  }

  function showProgress({ id, status, progress }) {
    unfinished = id;
    show(status === "queued" ? "Queued" : `Analysing, ${Math.round(progress * 100)}%`, progress);
  }

  async function run() {
    try {
      const started = await api.upload(file, options, {
        signal: cancel.signal,
        onUpload: (share) => show(`Uploading, ${Math.round(share * 100)}%`, share),
        onBusy: () => show("The queue is full; trying again shortly"),
      });
      const analysis = await api.finished(started, cancel.signal, showProgress);
      row.remove();
      $("announcer").textContent = `${file.name}: ${keyName(analysis.key)}`;
      onDone(analysis, file);
    } catch (error) {
      meter.remove();
      state.replaceWith(html("span", { class: "failure", role: "alert" }, error.message));
    }
    unfinished = null;
  }

  close.onclick = reporting(async () => {
    row.remove();
    cancel.abort();
    if (unfinished) await api.remove(unfinished);
  });
  show("Waiting");
  $("uploads").append(row);
  waiting.push(run);
}

/** Calls onDone(analysis, file, isFirst) for each; isFirst marks the first of a batch to finish. */
export function acceptFiles(onDone) {
  function take(files) {
    const options = chosenOptions();
    let done = 0;
    for (const file of files) enqueue(file, options, (...result) => onDone(...result, done++ === 0));
    startNext();
  }

  $("files").onchange = ({ target }) => {
    take([...target.files]);
    target.value = "";
  };
  document.ondragover = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    $("drop").classList.add("ready");
  };
  document.ondragleave = () => $("drop").classList.remove("ready");
  document.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    $("drop").classList.remove("ready");
    take([...event.dataTransfer.files]);
  };
  onbeforeunload = (event) => {
    if (active) event.preventDefault();
  };
}
