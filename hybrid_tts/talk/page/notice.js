// What went wrong or was left out, beside the text. Each topic shows its latest message.

import { $, button, element } from "./dom.js";

const shown = new Map();

// `actions` maps a button's label to what it does. `done` marks good news.
export function notify(topic, message, { actions = {}, done = false } = {}) {
  dismiss(topic);
  const buttons = Object.entries(actions).map(([label, act]) =>
    button(label, () => {
      dismiss(topic);
      act();
    }),
  );
  const close = button("", () => dismiss(topic), { className: "close", "aria-label": "Dismiss" });
  const text = element("p", {}, message);
  const notice = element("div", { className: done ? "done" : "" }, text, ...buttons, close);
  shown.set(topic, notice);
  $("notice").prepend(notice);
  $("notice").scrollTop = 0;
}

export function dismiss(topic) {
  const notice = shown.get(topic);
  if (notice?.contains(document.activeElement)) $("speak").focus();
  notice?.remove();
  shown.delete(topic);
}

// For a screen reader, of a change that others can see.
export function announce(message) {
  $("announcement").textContent = message;
}
