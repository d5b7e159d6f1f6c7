// The prompt, and how far the reading has come.

import { microphone, record } from "./recording.js";
import { byId, on, onState, say, state, step, update } from "./shell.js";

export function duration(seconds) {
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

onState(() => {
  const [prompt] = state.prompts;
  if (!microphone.isRecording) byId("prompt").textContent = prompt ?? "There is nothing more to read.";
  for (const id of ["record", "skip"]) byId(id).ariaDisabled = !prompt;
  byId("unskip").hidden = !state.can_unskip;
  if (!prompt) byId("more-text").open = true;
  const count = `${state.takes.length} take${state.takes.length === 1 ? "" : "s"}`;
  const covered = `${Math.round(100 * state.coverage)}% of sounds`;
  byId("totals").textContent = [count, duration(state.seconds), covered].join(" · ");
  const [goal, seconds] = state.can_build ? ["five minutes", 300] : ["a first voice", state.min_build_seconds];
  byId("goal").textContent = `Toward ${goal}`;
  Object.assign(byId("minutes"), { max: seconds, value: state.seconds });
  byId("coverage").value = state.coverage;
  if (byId("change").textContent !== state.change) byId("change").textContent = state.change;
});

// A screen reader's user hears the next prompt without leaving the button.
function announcePrompt() {
  const next = Object.assign(document.createElement("span"), { className: "unseen", lang: state.locale });
  next.textContent = ` ${byId("prompt").textContent}`;
  byId("status").append(next);
}

on("record", "click", async () => {
  if (await record(byId("record"), "takes", { text: byId("prompt").textContent })) announcePrompt();
});
on("skip", "click", async () => {
  microphone.drop();
  await update("skip", { text: byId("prompt").textContent });
  say("Skipped.");
  announcePrompt();
  byId("record").focus();
});
on("unskip", "click", async () => {
  microphone.drop();
  await update("unskip", {});
  say("That prompt is back.");
  announcePrompt();
  byId("record").focus();
});
on("sentences", "submit", async () => {
  await update("sentences", { text: byId("sentences-text").value });
  byId("sentences").reset();
  byId("more-text").open = false;
  say("The text is added.");
  byId("record").focus();
});
addEventListener("keydown", (event) => {
  const isFree = !event.target.closest("button, input, select, textarea, summary, audio");
  if (event.key !== " " || step !== "read" || !isFree) return;
  event.preventDefault();
  if (!event.repeat) byId("record").click();
});
