// The circle of fifths, and the colour that it gives each key.

import { html, setChildren, svg } from "./dom.js";
import { keyName, shortKeyName } from "./notation.js";

// By Camelot code, from 1 to 12.
const RINGS = [
  { letter: "B", mode: "major", inner: 67, outer: 98, tonics: "B F# Db Ab Eb Bb F C G D A E" },
  { letter: "A", mode: "minor", inner: 37, outer: 67, tonics: "G# Eb Bb F C G D A E B F# C#" },
];
const HOUR_OF_C = 8;

/** Gives `node` the colour of a key with a `camelot` code, or of no key. */
export function painted(node, key) {
  node.dataset.mode = key ? key.name.split(" ")[1] : "none";
  if (key) node.style.setProperty("--hue", (17 - parseInt(key.camelot, 10)) * 30);
  return node;
}

export const chip = (key, text) => painted(html("span", { class: "chip" }, text), key);

function point(hour, radius) {
  const angle = ((hour - HOUR_OF_C) * Math.PI) / 6;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

function wedge({ inner, outer }, hour, key, role) {
  const [from, to] = [hour - 0.5, hour + 0.5];
  const d = `M${point(from, outer)}A${outer} ${outer} 0 0 1 ${point(to, outer)}` +
    `L${point(to, inner)}A${inner} ${inner} 0 0 0 ${point(from, inner)}Z`;
  const [x, y] = point(hour, (inner + outer) / 2);
  const title = svg("title", {}, `${keyName(key)} (${key.camelot})`);
  const label = svg("text", { x, y }, shortKeyName(key));
  return painted(svg("g", { class: role }, title, svg("path", { d }), label), key);
}

/** Lights the `keys`, or all if none are given, and outlines `home`. */
export function drawWheel(target, keys, home) {
  const wedges = RINGS.flatMap((ring) =>
    ring.tonics.split(" ").map((tonic, index) => {
      const camelot = `${index + 1}${ring.letter}`;
      const lit = !keys || keys.find((key) => key.camelot === camelot);
      const role = camelot === home?.camelot ? "home" : lit ? "lit" : "unlit";
      return wedge(ring, index + 1, { name: lit?.name ?? `${tonic} ${ring.mode}`, camelot }, role);
    }));
  // The outline must lie over its neighbours.
  setChildren(target, wedges.sort((a, b) => a.matches(".home") - b.matches(".home")));
}
