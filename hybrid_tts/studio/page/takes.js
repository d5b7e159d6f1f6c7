// The list of takes, and the waveform.

import { call } from "./api.js";
import { checkAndRecord } from "./recording.js";
import { acting, arrange, byId, copyOf, describeButtons, fillList, on, onState, play, say, state, step, update } from "./shell.js";

const LATEST = 3;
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

export async function fetchTake(id) {
  return (await call(`api/audio?${new URLSearchParams({ id })}`)).blob();
}

function backToRecording() {
  byId(step === "read" ? "record" : "message-text").focus();
}

function makeRow(id) {
  const { root, part, press, submit } = copyOf("take");
  const [text, form, input] = [part(".text"), part("form"), part("input")];
  describeButtons(root, text);
  press(".play", async () => {
    const file = await fetchTake(id);
    await Promise.all([play(file), draw(file)]);
  });
  press(".redo", async () => {
    if (await checkAndRecord(part(".redo"), "takes", { text: text.textContent, replaces: id })) backToRecording();
  });
  press(".edit", () => {
    form.hidden = !form.hidden;
    input.value = text.textContent;
    input.focus();
  });
  press(".remove", async () => {
    await update("remove", { id });
    say("Removed, from your voice too. Its audio is kept in the folder .studio/removed.");
    backToRecording();
  });
  submit(async () => {
    await update("correct", { id, text: input.value });
    form.hidden = true;
    say("The text is corrected.");
    backToRecording();
  });
  return root;
}

function showTakes() {
  const newest = state.takes.filter((take) => !take.is_message).reverse();
  byId("takes").hidden = !newest.length || !(step === "read" || (step === "messages" && byId("file-kind").value === "takes"));
  const listed = newest.filter((take, index) => showsAll || index < LATEST || take.warnings.length);
  const wanted = listed.map(({ id, text, warnings }) => {
    if (!rows.has(id)) rows.set(id, makeRow(id));
    rows.get(id).querySelector(".text").textContent = text;
    fillList(rows.get(id).querySelector(".warnings"), warnings);
    return rows.get(id);
  });
  arrange(byId("take-list"), wanted);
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
on("file-kind", "change", showTakes);
