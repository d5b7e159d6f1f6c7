// What was said, to say again or to save.

import { face, savePhrase } from "./board.js";
import { switchSetting } from "./controls.js";
import { $, ask, button, element, refill, shorten } from "./dom.js";
import { forgetLast, keyOf, say } from "./speaker.js";
import { change, profile, watch } from "./store.js";

const PAGE_LENGTH = 20;

let length = PAGE_LENGTH;

async function clear() {
  if (!(await ask("Delete the history, and the words learnt from it?", "Delete"))) return;
  forgetLast();
  change({ history: () => [] });
}

async function keep(keepHistory) {
  const question = "Turn the history off? This deletes it, and the words learnt from it.";
  if (!keepHistory && profile.history.length && !(await ask(question, "Turn off"))) return;
  change({
    settings: (old) => ({ ...old, keepHistory }),
    history: (old) => (keepHistory ? old : []),
  });
}

function row(said) {
  const [content, className] = face(said, shorten(said.text, 200));
  const name = `Save “${shorten(said.text, 40)}” as a phrase`;
  const save = button("Save", () => savePhrase(said), { "aria-label": name });
  return element(
    "div",
    {},
    button(content, () => say(said), { className, dir: "auto" }),
    save,
  );
}

export function startHistory() {
  const clearButton = button("Clear the history", clear, { className: "danger" });
  const hint = "It stays on this device, and improves suggestions.";
  const keeping = switchSetting("keepHistory", "Keep a history", hint, { set: keep });
  $("history-tools").append(keeping, clearButton);

  const showMore = () => {
    length += PAGE_LENGTH;
    draw();
  };
  function draw() {
    const { history, settings } = profile;
    const note = settings.keepHistory
      ? "What you say will be listed here."
      : "The history is off. Nothing that you say is stored.";
    $("history-note").textContent = note;
    $("history-note").hidden = history.length > 0;
    clearButton.hidden = !history.length;
    const rows = history.slice(0, length).map(row);
    refill($("said"), history.length > length ? [...rows, button("Show more", showMore)] : rows);
  }
  // Saying a row again moves it to the top, but not from under the finger that pressed it.
  let drawn = null;
  watch(["history", "settings"], () => {
    const contents = [profile.settings.keepHistory, ...profile.history.map(keyOf).sort()].join();
    if (contents !== drawn) draw();
    drawn = contents;
  });
  document.addEventListener("panel", () => {
    length = PAGE_LENGTH;
    draw();
  });
}
