// The list of takes, and the waveform.

import { call } from "./api.js";
import { recordTake } from "./recording.js";
import { acting, byId, fillList, on, onState, say, state, step, update } from "./shell.js";

const LATEST = 3;
const player = new Audio();
const rows = new Map(); // kept between renderings, so that focus and typing survive them
let showsAll = false;
let isDrawn = false;

async function draw(file) {
  isDrawn = true;
  const sound = await new OfflineAudioContext(1, 1, 16000).decodeAudioData(await file.arrayBuffer());
  const [samples, canvas] = [sound.getChannelData(0), byId("waveform")];
  const [pen, span, middle] = [canvas.getContext("2d"), samples.length / canvas.width, canvas.height / 2];
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.fillStyle = getComputedStyle(canvas).color;
  for (let x = 0; x < canvas.width; x++) {
    const part = samples.subarray(Math.floor(x * span), Math.ceil((x + 1) * span));
    const peak = part.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0.01);
    pen.fillRect(x, middle * (1 - peak), 1, 2 * middle * peak);
  }
}

async function fetchTake(id) {
  return (await call(`api/audio?${new URLSearchParams({ id })}`)).blob();
}

function backToRecording() {
  byId(step === "read" ? "record" : "phrase-text").focus();
}

function makeRow(id, number) {
  const row = byId("take").content.firstElementChild.cloneNode(true);
  const part = (selector) => row.querySelector(selector);
  const [text, form, input] = [part(".text"), part("form"), part("input")];
  const press = (selector, work) => part(selector).addEventListener("click", acting(work));
  text.id = `take-text-${number}`;
  for (const button of row.querySelectorAll("button")) button.setAttribute("aria-describedby", text.id);
  press(".play", async () => {
    const file = await fetchTake(id);
    URL.revokeObjectURL(player.src);
    player.src = URL.createObjectURL(file);
    await Promise.all([player.play(), draw(file)]);
  });
  press(".redo", async () => {
    if (await recordTake(part(".redo"), text.textContent, id)) backToRecording();
  });
  press(".edit", () => {
    form.hidden = !form.hidden;
    input.value = text.textContent;
    input.focus();
  });
  press(".remove", async () => {
    await update("remove", { id });
    say("Removed. Its audio is kept in the folder .studio/removed.");
    backToRecording();
  });
  form.addEventListener(
    "submit",
    acting(async () => {
      await update("correct", { id, text: input.value });
      form.hidden = true;
      say("The text is corrected.");
      backToRecording();
    }),
  );
  return row;
}

function showTakes() {
  byId("takes").hidden = !state.takes.length || !["read", "phrases"].includes(step);
  const newest = state.takes.toReversed();
  const listed = newest.filter((take, index) => showsAll || index < LATEST || take.warnings.length);
  const wanted = listed.map(({ id, text, warnings }) => {
    if (!rows.has(id)) rows.set(id, makeRow(id, rows.size));
    rows.get(id).querySelector(".text").textContent = text;
    fillList(rows.get(id).querySelector(".warnings"), warnings);
    return rows.get(id);
  });
  const list = byId("take-list");
  for (const row of [...list.children]) if (!wanted.includes(row)) row.remove();
  wanted.forEach((row, index) => list.children[index] === row || list.insertBefore(row, list.children[index]));
  byId("all-takes").hidden = !showsAll && listed.length === newest.length;
  byId("all-takes").textContent = showsAll ? "Show fewer" : `Show all ${newest.length}`;
  if (!isDrawn && newest.length) {
    isDrawn = true;
    acting(async () => draw(await fetchTake(newest[0].id)))();
  }
}

onState(showTakes);
on("all-takes", "click", () => {
  showsAll = !showsAll;
  showTakes();
});
document.addEventListener("saved", ({ detail }) => draw(detail));
document.addEventListener("recording", () => player.pause());
