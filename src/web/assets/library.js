// Browsing and searching what the service has stored.

import * as api from "./api.js";
import { $, html } from "./dom.js";
import { clock, keyName, percent, recordingName } from "./notation.js";
import { filledIn } from "./options.js";
import { chip } from "./wheel.js";

const PAGE_SIZE = 25;
const TYPING_PAUSE_MS = 300;
let current = new AbortController();
let typing;

function describe({ status, key, tempo, audio, method, estimates }) {
  const facts = status === "done"
    ? [keyName(key), key && percent(key.confidence), tempo && `${Math.round(tempo.bpm)} bpm`, clock(audio.duration)]
    : [status];
  return [...facts, method !== "auto" && method, estimates && "compared"].filter(Boolean).join(" · ");
}

const row = (item) =>
  html("li", {}, html("a", { href: `#${item.id}` },
    chip(item.key, item.key?.camelot ?? "–"),
    html("span", { class: "name" }, recordingName(item)),
    html("span", { class: "note" }, describe(item))));

export function markOpen() {
  for (const link of $("stored").querySelectorAll("a")) link.ariaCurrent = link.hash === location.hash;
}

async function load(filters, cursor) {
  current.abort();
  current = new AbortController();
  let page = { items: [], next: null };
  let note = Object.keys(filters).length ? "Nothing matches." : "Nothing is stored yet.";
  try {
    page = await api.search({ ...filters, ...(cursor && { cursor }), limit: PAGE_SIZE }, current.signal);
  } catch (error) {
    if (error.name === "AbortError") return;
    note = error.message;
  }
  const rows = page.items.map(row);
  if (!cursor) $("stored").replaceChildren();
  $("stored").append(...rows);
  if (cursor) rows[0]?.firstChild.focus();
  $("search-note").textContent = rows.length ? "" : note;
  $("more").hidden = !page.next;
  $("more").onclick = () => load(filters, page.next);
  markOpen();
}

export function refreshLibrary() {
  clearTimeout(typing);
  const key = $("search-key").value.trim();
  return load({ ...filledIn($("search")), ...(key && { [$("match").value]: key }) });
}

export function startLibrary({ methods }) {
  $("search-method").append(...methods.map(({ name }) => html("option", {}, name)));
  $("search").oninput = $("search").onchange = ({ type, target }) => {
    // A text field also reports a change on losing focus, perhaps to a click on the list.
    if (type === "change" && target.tagName !== "SELECT") return;
    clearTimeout(typing);
    typing = setTimeout(refreshLibrary, TYPING_PAUSE_MS);
  };
  $("search").onsubmit = (event) => {
    event.preventDefault();
    refreshLibrary();
  };
  return refreshLibrary();
}
