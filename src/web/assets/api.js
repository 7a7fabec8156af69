// The service's routes. Every URL is relative, so the page works under any path prefix.

import { $ } from "./dom.js";
import { sentence } from "./notation.js";

const KEY_ITEM = `clavis-key:${location.pathname}`;
const UNREACHABLE = "The service cannot be reached.";
let apiKey = null;
let asking = null;

function setKey(key) {
  apiKey = key;
  $("forget-key").hidden = !key;
  try {
    if (key) sessionStorage.setItem(KEY_ITEM, key);
    else sessionStorage.removeItem(KEY_ITEM);
  } catch {
    // With storage turned off, the key lasts until the page is left.
  }
}

try {
  setKey(sessionStorage.getItem(KEY_ITEM));
} catch {
  // As above.
}

$("forget-key").onclick = () => {
  setKey(null);
  location.reload();
};

/** All requests that are refused at one time share one dialog. */
function askForKey() {
  asking ??= new Promise((resolve, reject) => {
    const dialog = $("key-dialog");
    $("key-note").textContent = apiKey ? "That key was refused." : "It is kept until this tab closes.";
    $("api-key").value = "";
    dialog.returnValue = "dismissed";
    dialog.onsubmit = () => (dialog.returnValue = "");
    dialog.onclose = () => {
      asking = null;
      if (dialog.returnValue) reject(new Error("This service needs an API key. Reload to enter one."));
      else resolve(setKey($("api-key").value.trim()));
    };
    dialog.showModal();
  });
  return asking;
}

/** XMLHttpRequest, because fetch cannot tell how far an upload has come. */
function send(method, url, { body, signal, onUpload, type = "json" }) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    const abort = () => request.abort();
    request.open(method, url);
    request.responseType = type;
    if (apiKey) request.setRequestHeader("Authorization", `Bearer ${apiKey}`);
    if (onUpload) request.upload.onprogress = (event) => onUpload(event.loaded / event.total);
    request.onload = () => resolve(request);
    request.onerror = () => reject(new Error(UNREACHABLE));
    request.onabort = () => reject(signal?.reason ?? new Error(UNREACHABLE));
    request.onloadend = () => signal?.removeEventListener("abort", abort);
    signal?.addEventListener("abort", abort);
    request.send(body);
  });
}

/** A proxy's error page is no JSON. */
async function problemOf({ response, status, statusText }) {
  const problem = response instanceof Blob
    ? await new Response(response).json().catch(() => null)
    : response;
  return problem?.detail ? problem : { detail: `the service answered ${status} ${statusText}`.trim() };
}

async function call(method, path, query, settings = {}) {
  const url = `v1/${path}?${new URLSearchParams(query)}`;
  for (;;) {
    const keySent = apiKey;
    const reply = await send(method, url, settings);
    if (reply.status < 400) return reply.response;
    const problem = await problemOf(reply);
    if (reply.status === 401) {
      if (keySent === apiKey) await askForKey();
    } else if (problem.code === "queue_full") {
      settings.onBusy?.();
      await new Promise((wake) => setTimeout(wake, 1000 * (reply.getResponseHeader("Retry-After") ?? 5)));
    } else {
      throw new Error(sentence(problem.detail));
    }
  }
}

let methodsAnswer = null;
export const methods = () =>
  (methodsAnswer ??= call("GET", "methods").catch((error) => {
    methodsAnswer = null;
    throw error;
  }));

export const search = (filters, signal) => call("GET", "analyses", filters, { signal });
export const read = (id, signal, wait = 0) => call("GET", `analyses/${id}`, { wait }, { signal });
export const download = (id, format) => call("GET", `analyses/${id}`, { format }, { type: "blob" });
export const remove = (id) => call("DELETE", `analyses/${id}`);

export function upload(file, { beats, ...options }, settings) {
  const body = new FormData();
  if (beats) body.append("beats", beats);
  body.append("file", file);
  return call("POST", "analyses", { ...options, name: file.name, wait: 0 }, { ...settings, body });
}

/** Resolves when the analysis is done, and rejects if it fails. */
export async function finished(analysis, signal, onProgress) {
  while (analysis.status === "queued" || analysis.status === "running") {
    onProgress?.(analysis);
    analysis = await read(analysis.id, signal, 0.5);
  }
  if (analysis.error) throw new Error(sentence(analysis.error.detail));
  return analysis;
}
