// Recording through a button, and saving takes. A take that is not saved yet is never dropped.

import { Microphone } from "./microphone.js";
import { all, byId, complain, on, say, state, update } from "./shell.js";

export const microphone = new Microphone();
const unsaved = [];
let isBusy = false;

microphone.onLost = complain;
microphone.onLevel = (peak) => {
  for (const meter of all("meter.level")) meter.value = 20 * Math.log10(peak + 1e-6);
};

export const isOccupied = () => isBusy || unsaved.length > 0;

export function newId() {
  const now = new Date().toISOString().replace(/\D/g, "");
  const random = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
  return `take-${now.slice(0, 8)}-${now.slice(8, 14)}${random}`;
}

// Pressing the button again ends the take. Resolves to a WAV file, or to null.
export async function recordWith(button, text) {
  if (isBusy) {
    microphone.stop();
    return null;
  }
  const label = button.textContent;
  isBusy = true;
  try {
    document.dispatchEvent(new Event("recording"));
    await microphone.open();
    say(""); // a screen reader would speak into the take
    button.textContent = "Stop";
    button.classList.add("recording");
    const file = await microphone.record(text, Number(byId("pause").value));
    if (!file) say("That take was dropped.");
    return file;
  } finally {
    button.textContent = label;
    button.classList.remove("recording");
    isBusy = false;
  }
}

async function saveAll() {
  say("Saving…");
  try {
    while (unsaved.length) {
      const take = unsaved[0];
      await update(`takes?${new URLSearchParams(take.fields)}`, take.file);
      if (unsaved[0] === take) unsaved.shift();
      const { warnings } = state.takes.find(({ id }) => id === take.fields.id);
      document.dispatchEvent(new CustomEvent("saved", { detail: take.file }));
      say(warnings.length ? `Saved, with a warning. ${warnings.join(" ")}` : "Saved.");
    }
  } catch (error) {
    if (error.status === 400) unsaved.shift(); // sending it again would not help
    throw new Error(`This take is not saved: ${error.message}`);
  } finally {
    byId("resend").hidden = !unsaved.length;
  }
}

// Resolves to whether a take was saved.
export async function recordTake(button, text, replaces = null) {
  if (unsaved.length && !isBusy) {
    if (!byId("resend").hidden) await saveAll();
    return false;
  }
  const file = await recordWith(button, text);
  if (!file) return false;
  unsaved.push({ file, fields: { id: newId(), text, ...(replaces && { replaces }) } });
  await saveAll();
  return true;
}

on("resend", "click", async () => {
  await saveAll();
  byId("record").focus();
});
addEventListener("beforeunload", (event) => isOccupied() && event.preventDefault());
addEventListener("keydown", ({ key }) => key === "Escape" && microphone.drop());
