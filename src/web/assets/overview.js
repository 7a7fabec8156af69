// The global key, large, and what goes with it.

import { $, html, setChildren } from "./dom.js";
import { clock, keyName, percent, sentence } from "./notation.js";
import { chip, drawWheel, painted } from "./wheel.js";

const ALTERNATIVES_SHOWN = 3;

const fact = (term, value, unit) =>
  html("div", {}, html("dt", {}, term), html("dd", {}, value, unit && html("small", {}, ` ${unit}`)));

function facts({ key, tempo, tuning }) {
  const cents = Math.round(tuning?.cents);
  const offset = cents ? `Hz, ${cents > 0 ? "+" : "−"}${Math.abs(cents)}¢` : "Hz";
  return [
    key && fact("Confidence", percent(key.confidence)),
    tempo && fact("Tempo", String(Math.round(tempo.bpm)), "bpm"),
    tempo && fact("Metre", String(tempo.beats_per_bar), "beats"),
    tuning && fact("Pitch of A", tuning.hz.toFixed(1), offset),
  ].filter(Boolean);
}

function alternative(key) {
  const relation = key.relation === "other" ? "" : ` ${key.relation.replace("_", " ")}`;
  return html("li", {}, chip(key, keyName(key)), html("span", { class: "note" }, ` ${percent(key.confidence)}${relation}`));
}

export function showOverview(analysis) {
  const { audio, key, method } = analysis;
  const channels = { 1: "mono", 2: "stereo" }[audio.channels] ?? `${audio.channels} channels`;
  $("audio-facts").textContent =
    [clock(audio.duration), audio.codec, `${audio.sample_rate / 1000} kHz`, channels, method].join(" · ");
  $("key").textContent = keyName(key);
  painted($("camelot"), key).textContent = key?.camelot ?? "";
  setChildren($("facts"), facts(analysis));
  setChildren($("alternatives"), analysis.alternatives.slice(0, ALTERNATIVES_SHOWN).map(alternative));
  setChildren($("warnings"), analysis.warnings.map(({ detail }) => html("li", {}, sentence(detail))));

  const keys = [key, ...analysis.segments.map((segment) => segment.key)].filter(Boolean);
  drawWheel($("wheel"), keys, key);
  $("wheel").setAttribute("aria-label", `Keys heard: ${[...new Set(keys.map(keyName))].join(", ") || "none"}`);
}
