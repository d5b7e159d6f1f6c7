// The state from the server, the steps, and the messages. Every other module builds on these.

import { call, useKey } from "./api.js";

export const byId = (id) => document.getElementById(id);
export const all = (selector) => document.querySelectorAll(selector);

export let state = null;
export let step = null;
const viewers = [];
let [sent, shown] = [0, 0];

useKey(new URLSearchParams(location.hash.slice(1)).get("key") ?? "");

export function onState(viewer) {
  viewers.push(viewer);
}

function render() {
  for (const viewer of viewers) viewer();
  for (const element of all(".spoken")) element.lang = state.locale;
  for (const element of all(".needs-voice")) element.hidden = !state.has_voice;
  for (const element of all(".no-voice")) element.hidden = state.has_voice;
  fillList(byId("faults"), state.faults);
}

// Ask something that changes nothing.
export async function ask(path, body) {
  return (await call(`api/${path}`, undefined, body)).json();
}

// Call the server, and show the state that it returns, unless a later change is already shown.
export async function update(path, body) {
  const number = ++sent;
  const reply = await ask(path, body);
  if (body || number > shown) {
    [state, shown] = [reply, body ? ++sent : number];
    render();
  }
}

export function say(message) {
  byId("status").textContent = message;
}

export const capitalised = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);

export function clearError() {
  byId("error").textContent = "";
  byId("dismiss").hidden = true;
}

export function complain(error) {
  say("");
  byId("error").textContent = capitalised(error.message);
  byId("dismiss").hidden = false;
}

// An event's handler, whose errors are shown.
export function acting(work) {
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (event?.currentTarget?.ariaDisabled === "true") return;
    clearError();
    try {
      await work(event);
    } catch (error) {
      complain(error);
    }
  };
}

export function on(id, type, work) {
  byId(id).addEventListener(type, acting(work));
}

export function fillList(list, texts) {
  list.replaceChildren(...texts.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
}

// A new copy of a template, with ways to find its parts and to act on them.
export function copyOf(template) {
  const root = byId(template).content.firstElementChild.cloneNode(true);
  const part = (selector) => (root.matches(selector) ? root : root.querySelector(selector));
  const press = (selector, work) => part(selector).addEventListener("click", acting(work));
  const submit = (work) => part("form").addEventListener("submit", acting(work));
  return { root, part, press, submit, fields: part("form")?.elements };
}

// Rows that are in place are not moved, so that focus and typing survive.
export function arrange(list, rows) {
  const wanted = new Set(rows);
  for (const row of [...list.children]) if (!wanted.has(row)) row.remove();
  rows.forEach((row, index) => list.children[index] === row || list.insertBefore(row, list.children[index]));
}

let described = 0;

// A screen reader then says which row's "Remove" this is.
export function describeButtons(row, text) {
  text.id = `row-text-${++described}`;
  for (const button of row.querySelectorAll("button")) button.setAttribute("aria-describedby", text.id);
}

const player = new Audio();

// A Blob, or a WAV file in base64.
export function play(sound) {
  URL.revokeObjectURL(player.src);
  player.src = sound instanceof Blob ? URL.createObjectURL(sound) : `data:audio/wav;base64,${sound}`;
  // It is interrupted by the next sound, or by a recording.
  return player.play().catch((error) => error.name === "AbortError" || Promise.reject(error));
}

export function saveAs(name, file) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(file) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Each step is an entry in the browser's history. The address stays, since it may hold the key.
export function show(name, { focus = true } = {}) {
  if (history.state?.step !== name) history[step ? "pushState" : "replaceState"]({ step: name }, "");
  step = name;
  for (const button of all("nav button")) {
    byId(button.dataset.step).hidden = button.dataset.step !== name;
    button.ariaCurrent = button.dataset.step === name ? "step" : null;
  }
  render();
  if (focus) byId(name === "read" && state.prompts.length ? "record" : `${name}-title`).focus();
  document.dispatchEvent(new Event("step"));
}

on("dismiss", "click", () => byId(`${step}-title`)?.focus({ preventScroll: true }));
document.addEventListener("recording", () => player.pause());
