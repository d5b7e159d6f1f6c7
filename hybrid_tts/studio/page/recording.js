// Recording through a button, and saving takes and messages. One that is not saved yet is never dropped.

import { Microphone } from "./microphone.js";
import { all, ask, byId, capitalised, complain, copyOf, play, saveAs, say, state, step, update } from "./shell.js";

export const microphone = new Microphone();
let isBusy = false;
let saving = 0;

microphone.onLost = complain;
microphone.onLevel = (peak) => {
  for (const meter of all("meter.level")) meter.value = 20 * Math.log10(peak + 1e-6);
};

export const isOccupied = () => isBusy || saving > 0;

// `kind` is "takes" or "messages", here and below.
export function newId(kind) {
  const now = new Date().toISOString().replace(/\D/g, "");
  const random = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
  return `${kind.slice(0, -1)}-${now.slice(0, 8)}-${now.slice(8, 14)}${random}`;
}

// Pressing the button again ends the take. Resolves to a WAV file, or to null.
export async function recordWith(button, text, isWhole = false) {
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
    const file = await microphone.record(text, Number(byId("pause").value), isWhole);
    if (!file) say("That take was dropped.");
    return file;
  } finally {
    button.textContent = label;
    button.classList.remove("recording");
    isBusy = false;
  }
}

async function save(kind, fields, file) {
  say("Saving…");
  saving++;
  try {
    await update(`${kind}?${new URLSearchParams(fields)}`, file);
  } finally {
    saving--;
  }
  const warnings = state.takes.find(({ id }) => id === fields.id)?.warnings ?? [];
  if (kind === "takes") document.dispatchEvent(new CustomEvent("saved", { detail: file }));
  say(warnings.length ? `Saved, with a warning. ${warnings.join(" ")}` : "Saved.");
}

// Show a recording that the server did not take, until it does or the user gives it up.
function hold(kind, given, file, error) {
  const { root, part, press, submit, fields } = copyOf("unsaved-take");
  const explain = ({ message }) => (part(".warning").textContent = capitalised(message));
  const release = () => {
    root.remove();
    byId("unsaved").hidden = !byId("unsaved-list").children.length;
    byId(step === "read" ? "record" : `${step}-title`).focus();
  };
  fields.text.value = given.text;
  explain(error);
  press(".play", () => play(file));
  press(".download", () => saveAs(`${given.id}.wav`, file));
  press(".remove", () => confirm("Throw this recording away? It cannot be brought back.") && release());
  submit(async () => {
    try {
      await save(kind, { ...given, text: fields.text.value }, file);
      release();
    } catch (refusal) {
      explain(refusal);
      throw new Error("It is still not saved.", { cause: refusal });
    }
  });
  byId("unsaved-list").append(root);
  byId("unsaved").hidden = false;
}

// Resolves to whether a recording was saved. `fields` has its text, and any tone and `replaces`.
export async function record(button, kind, fields) {
  const file = await recordWith(button, fields.text, kind === "messages");
  if (!file) return false;
  const named = { ...fields, id: newId(kind) };
  try {
    await save(kind, named, file);
  } catch (error) {
    hold(kind, named, file, error);
    throw new Error("This recording is not saved. It is kept at the top of the page.", { cause: error });
  }
  return true;
}

// For a text that someone typed: no breath is spent on one that would be refused.
export async function checkAndRecord(button, kind, fields) {
  // A server that is away is no reason not to record.
  if (!isBusy) await ask(`${kind}/check`, fields).catch((error) => error.status === 400 && Promise.reject(error));
  return record(button, kind, fields);
}

addEventListener("beforeunload", (event) => {
  if (isOccupied() || all("#unsaved-list li, #file-list li").length) event.preventDefault();
});
addEventListener("keydown", ({ key }) => key === "Escape" && microphone.drop());
