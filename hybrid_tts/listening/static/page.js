// The course of a test: welcome, screens, thanks. The address holds the listener, so it can reload.

import { button, element, reporting, request } from "./dom.js";
import { keepDraft, recall, remember } from "./drafts.js";
import { KINDS } from "./kinds.js";
import { forget } from "./player.js";

const paragraph = (text) => element("p", {}, text);
let build, instructions;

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

function showThanks() {
  show("Thank you", paragraph("You have finished the test, and your answers are saved."));
}

function showScreen(listener, view) {
  remember("listener", listener);
  if (!view.clips) return showThanks();
  const { nodes, read } = build(view);
  const form = element("form", {}, ...nodes, element("button", { class: "main" }, "Next"));
  const dropDraft = keepDraft(form, view.clips[0]);
  let sending = false;
  const submit = async (event) => {
    event.preventDefault();
    if (sending) return;
    const unheard = form.querySelector("[data-required]:not(.heard)");
    if (unheard) {
      unheard.focus();
      throw new Error("Play every sample first.");
    }
    const [route, values] = [`listeners/${listener}`, read()];
    let isLate = false;
    sending = true;
    try {
      const reply = await request(route, { screen: view.screen, values }).catch((error) => {
        if (error.status !== 410) throw error;
        isLate = true;
        return request(route);
      });
      const next = await reply.json();
      if (form.isConnected) showScreen(listener, next);
    } finally {
      sending = false;
    }
    dropDraft();
    if (!isLate) return;
    throw new Error(
      `Your answers to screen ${view.screen + 1} did not count: it was answered already, ` +
        "perhaps in another tab. The first answers stand.",
    );
  };
  form.addEventListener("submit", reporting(submit));
  show(
    `Screen ${view.screen + 1} of ${view.screens}${view.practice ? " (practice)" : ""}`,
    element("progress", { value: view.screen, max: view.screens, "aria-label": "Progress" }),
    paragraph(instructions),
    form,
  );
}

// The welcome's entry in the history keeps the listener, so that Back does not offer a new start.
function enter(listener) {
  history.replaceState({ listener }, "");
  location.hash = listener;
}

async function showWelcome() {
  const own = history.state?.listener;
  const earlier = own ?? recall("listener");
  const view = await viewOf(earlier);
  if (own && view && !view.clips) return showThanks();
  const label = view ? "Start as a new listener" : "Start";
  const start = button(label, { class: view ? "" : "main" }, async () => {
    start.disabled = true;
    try {
      enter((await (await request("listeners", {})).json()).listener);
    } catch (error) {
      start.disabled = false;
      throw error;
    }
  });
  const before = view?.clips
    ? button("Go on", { class: "main" }, () => enter(earlier))
    : paragraph("This test was finished in this browser. Start only if you are someone else.");
  show(
    "Listening test",
    paragraph(instructions),
    paragraph("Use headphones in a quiet place. Each answer is saved, so you can stop and go on."),
    ...(view ? [before] : []),
    ...(own && view ? [] : [start]),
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
