// The course of a test: welcome, screens, thanks. The address holds the listener, so it can reload.

import { button, element, reporting, request } from "./dom.js";
import { KINDS } from "./kinds.js";
import { forget } from "./player.js";

const paragraph = (text) => element("p", {}, text);
let build, instructions;

// The listener whose test is unfinished in this browser. Storage may be switched off.
function unfinished(listener) {
  try {
    if (listener !== undefined) localStorage.setItem("listener", listener);
    return localStorage.getItem("listener");
  } catch {
    return null;
  }
}

function show(title, ...nodes) {
  forget();
  const heading = element("h1", { tabindex: -1 }, title);
  document.getElementById("screen").replaceChildren(heading, ...nodes);
  heading.focus();
}

async function viewOf(listener) {
  if (!/^[0-9a-f]{32}$/.test(listener)) return null;
  try {
    return await (await request(`listeners/${listener}`)).json();
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

function showScreen(listener, view) {
  unfinished(view.clips ? listener : "");
  if (!view.clips) return show("Thank you", paragraph("All your answers are saved."));
  const { nodes, read } = build(view);
  const form = element("form", {}, ...nodes, element("button", { class: "main" }, "Next"));
  const submit = async (event) => {
    event.preventDefault();
    const unheard = form.querySelector("[data-required]:not(.heard)");
    if (unheard) {
      unheard.focus();
      throw new Error("Play every sample first.");
    }
    const reply = await request(`listeners/${listener}`, { screen: view.screen, values: read() });
    const next = await reply.json();
    if (form.isConnected) showScreen(listener, next);
  };
  form.addEventListener("submit", reporting(submit));
  show(
    `Screen ${view.screen + 1} of ${view.screens}${view.practice ? " (practice)" : ""}`,
    element("progress", { value: view.screen, max: view.screens, "aria-label": "Progress" }),
    paragraph(instructions),
    form,
  );
}

async function showWelcome() {
  const earlier = unfinished();
  const canGoOn = Boolean(await viewOf(earlier));
  const label = canGoOn ? "Start as a new listener" : "Start";
  const start = button(label, { class: canGoOn ? "" : "main" }, async () => {
    start.disabled = true;
    try {
      location.hash = (await (await request("listeners", {})).json()).listener;
    } catch (error) {
      start.disabled = false;
      throw error;
    }
  });
  show(
    "Listening test",
    paragraph(instructions),
    paragraph("Use headphones in a quiet place. Each answer is saved, so you can stop and go on."),
    ...(canGoOn ? [button("Go on", { class: "main" }, () => (location.hash = earlier))] : []),
    start,
  );
}

const open = reporting(async () => {
  [build, instructions] = KINDS[(await (await request("test")).json()).kind];
  const listener = location.hash.slice(1);
  const view = await viewOf(listener);
  if (view) return showScreen(listener, view);
  await showWelcome();
  if (listener) throw new Error("This address belongs to no listener of this test.");
});
addEventListener("hashchange", open);
open();
