// Every method's global key, side by side.

import * as api from "./api.js";
import { $, html, setChildren } from "./dom.js";
import { keyName, percent } from "./notation.js";
import { chip } from "./wheel.js";

// The options that decide what is analysed, and so must be the same in a comparison.
const SHARED_OPTIONS = ["start", "duration", "stream", "tuning_hz", "bpm", "beats_per_bar"];

export async function showEstimates(estimates) {
  $("estimates").hidden = !estimates;
  $("compare").hidden = Boolean(estimates);
  if (!estimates) return;
  const { methods } = await api.methods();
  setChildren($("estimates").tBodies[0], estimates.map(({ method, key }) =>
    html("tr", {},
      html("th", { scope: "row" }, method),
      html("td", {}, chip(key, keyName(key))),
      html("td", {}, key ? percent(key.confidence) : ""),
      html("td", { class: "note" }, methods.find(({ name }) => name === method)?.suits))));
}

/** From a stored comparison of the same bytes if there is one, else from a new upload. */
export async function findEstimates({ sha256, options }, file, signal, onStep) {
  const { items } = await api.search({ sha256, status: "done" }, signal);
  const stored = items.find((item) =>
    item.estimates && SHARED_OPTIONS.every((name) => item.options[name] === options[name]));
  if (stored) return stored.estimates;
  if (!file) throw new Error("Comparing needs the recording: choose the file first.");

  const shared = Object.entries(options).filter(([name]) => SHARED_OPTIONS.includes(name));
  const started = await api.upload(file, { ...Object.fromEntries(shared), compare: true, local: false }, {
    signal,
    onUpload: (share) => onStep(`Uploading, ${Math.round(share * 100)}%`),
  });
  if (started.sha256 !== sha256) throw new Error(`${file.name} is not the file that was analysed.`);
  return (await api.finished(started, signal, () => onStep("Comparing…"))).estimates;
}
