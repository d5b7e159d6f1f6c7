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
}

// Call the server, and show the state that it returns, unless a later change is already shown.
export async function update(path, body) {
  const number = ++sent;
  const reply = await (await call(`api/${path}`, undefined, body)).json();
  if (body || number > shown) {
    [state, shown] = [reply, body ? ++sent : number];
    render();
  }
}

export function say(message) {
  byId("status").textContent = message;
}

export function complain(error) {
  say("");
  const { message } = error;
  byId("error").textContent = message[0].toUpperCase() + message.slice(1);
}

// An event's handler, whose errors are shown.
export function acting(work) {
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (event?.currentTarget?.ariaDisabled === "true") return;
    byId("error").textContent = "";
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

export function show(name, { focus = true } = {}) {
  step = name;
  for (const button of all("nav button")) {
    byId(button.dataset.step).hidden = button.dataset.step !== name;
    button.ariaCurrent = button.dataset.step === name ? "step" : null;
  }
  render();
  if (focus) byId(name === "read" && state.prompts.length ? "record" : `${name}-title`).focus();
}
