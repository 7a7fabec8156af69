// The piece over time: a strip of its keys, and below it the bars as on a lead sheet.

import { $, html, setChildren } from "./dom.js";
import { chordName, clock, keyName, percent, shortKeyName } from "./notation.js";
import { painted } from "./wheel.js";

const SEEK_STEP_SECONDS = 5;
let bars = [];
let cells = [];
let duration = 0;
let sounding = null;

function placed(node, start, end, whole) {
  node.style.left = `${(100 * start) / whole}%`;
  node.style.width = `${(100 * (end - start)) / whole}%`;
  return node;
}

/** The index of the first of `spans` that ends after `time`, or their count. */
function firstAfter(spans, time) {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

function chordsIn({ start, end }, chords) {
  // A chord that spills a sliver over the bar line belongs to the other bar.
  const sliver = (end - start) / 16;
  const first = firstAfter(chords, start + sliver);
  return chords.slice(first, firstAfter(chords, end - sliver) + 1).filter((chord) => chord.start < end - sliver);
}

function cell(bar, segment, chords) {
  const names = chordsIn(bar, chords).map(({ chord }) => chordName(chord));
  const sureness = bar.key ? ` (${percent(bar.key.confidence)})` : "";
  const title = `Bar ${bar.index + 1}, ${clock(bar.start)}, ${keyName(bar.key)}${sureness}`;
  return painted(
    html("button", { title, "aria-label": [title, ...names].join(", "), value: bar.index, tabindex: -1 },
      html("span", { class: "number" }, bar.index + 1),
      html("b", {}, bar.index === segment.first_bar ? keyName(bar.key) : ""),
      html("span", { class: "chords" }, ...names.map((name) => html("span", {}, name)))),
    segment.key,
  );
}

export function drawTimeline(analysis) {
  const { segments, chords } = analysis;
  bars = analysis.bars;
  duration = analysis.audio.duration;
  sounding = null;
  cells = segments.flatMap((segment) =>
    bars.slice(segment.first_bar, segment.last_bar + 1).map((bar) => cell(bar, segment, chords)));
  if (cells.length) cells[0].tabIndex = 0;
  setChildren($("bars"), cells);
  $("bars").scrollTop = 0;
  setChildren($("segments"), segments.map(({ start, end, key }) =>
    placed(painted(html("div", {}, html("span", {}, shortKeyName(key))), key), start, end, duration)));
  $("seek").max = duration;
}

/** Scrolls the bars alone: the page must stay where the reader put it. */
function reveal(node) {
  const view = $("bars");
  const top = node.offsetTop - view.scrollTop;
  if (top < 0 || top + node.offsetHeight > view.clientHeight) view.scrollTop = node.offsetTop;
}

export function moveCursor(time) {
  // The player may land a hair short of the bar line that it was sent to.
  const index = firstAfter(bars, time + 0.001);
  const bar = bars[index]?.start <= time + 0.001 ? bars[index] : null;
  const node = bar && cells[index];
  if (node !== sounding) {
    sounding?.removeAttribute("aria-current");
    node?.setAttribute("aria-current", "true");
    if (node) reveal(node);
    sounding = node;
  }
  node?.style.setProperty("--played", `${(100 * (time - bar.start)) / (bar.end - bar.start)}%`);
  $("cursor").style.left = `${100 * Math.min(time / duration, 1)}%`;
  $("seek").value = time;
  $("seek").ariaValueText = clock(time);
  $("clock").textContent = `${clock(time)} / ${clock(duration)}`;
}

/** The bars are one tab stop, with the arrow keys inside. */
function moveFocus(event) {
  const columns = getComputedStyle($("bars")).gridTemplateColumns.split(" ").length;
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns, Home: -Infinity, End: Infinity }[event.key];
  if (!step || event.altKey) return;
  event.preventDefault();
  cells[Math.max(0, Math.min(cells.length - 1, Number(event.target.value) + step))].focus();
}

/** Calls jump(time, play) when a place in the piece is chosen. */
export function onJump(jump) {
  $("bars").onclick = ({ target }) => {
    const node = target.closest("button");
    if (node) jump(bars[node.value].start, true);
  };
  $("bars").onkeydown = moveFocus;
  $("bars").addEventListener("focusin", ({ target }) => {
    if (!target.matches("button")) return;
    $("bars").querySelector('[tabindex="0"]').tabIndex = -1;
    target.tabIndex = 0;
  });
  $("seek").oninput = ({ target }) => jump(target.valueAsNumber, false);
  $("seek").onkeydown = (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    jump(Math.max(0, Math.min(duration, event.target.valueAsNumber + direction * SEEK_STEP_SECONDS)), false);
  };
}
