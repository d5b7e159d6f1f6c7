// The user's own phrases, and recordings that they already have.

import { newId, recordTake } from "./recording.js";
import { acting, byId, on, say, show, state, update } from "./shell.js";

const MAX_TEXT_BYTES = 65536;
const waiting = new Map(); // a row of the list, and its audio file

const stem = (file) => file.name.replace(/\.[^.]*$/, "").normalize().toLowerCase();
const isText = (file) => /\.(txt|lab)$/i.test(file.name);

// UTF-16 by its mark, else UTF-8, else Windows-1252.
async function readText(file) {
  const bytes = new Uint8Array(await file.slice(0, MAX_TEXT_BYTES).arrayBuffer());
  const marked = { 65534: "utf-16le", 65279: "utf-16be" }[(bytes[0] << 8) | bytes[1]];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

async function choose(files) {
  for (const file of files.filter((each) => !isText(each))) {
    const [row, label, input] = ["li", "label", "input"].map((name) => document.createElement(name));
    Object.assign(input, { type: "text", id: newId(), dir: "auto", lang: state.locale });
    label.htmlFor = input.id;
    label.textContent = `Text of ${file.name}; leave it empty to have it transcribed`;
    row.append(label, input);
    byId("file-list").append(row);
    waiting.set(row, file);
  }
  const unmatched = [];
  for (const text of files.filter(isText)) {
    const [row] = [...waiting].find(([, file]) => stem(file) === stem(text)) ?? [];
    if (row) row.querySelector("input").value = (await readText(text)).replace(/\s+/g, " ").trim();
    else unmatched.push(text.name);
  }
  byId("add-files").hidden = !waiting.size;
  if (unmatched.length) throw new Error(`No audio file has the name of ${unmatched.join(", ")}.`);
}

async function addFiles() {
  const [before, refusals] = [state.takes.length, []];
  for (const [row, file] of waiting) {
    const { id, value } = row.querySelector("input");
    const text = value.trim();
    say(`${text ? "Adding" : "Transcribing"} ${file.name}…`);
    try {
      if (file.size > state.max_upload_bytes) throw new Error("it is larger than the limit");
      await update(`takes?${new URLSearchParams({ id, ...(text && { text }) })}`, file);
    } catch (error) {
      refusals.push(`${file.name} was not added: ${error.message}.`);
    }
    waiting.delete(row);
    row.remove();
  }
  byId("add-files").hidden = true;
  byId("file-input").focus();
  byId("error").textContent = refusals.join(" ");
  say(`Takes added: ${state.takes.length - before}. Check their text below.`);
}

on("phrase", "submit", async () => {
  byId("record-phrase").focus();
  if (!(await recordTake(byId("record-phrase"), byId("phrase-text").value))) return;
  byId("phrase").reset();
  byId("phrase-text").focus();
});
on("file-input", "change", async () => {
  const files = [...byId("file-input").files];
  byId("file-input").value = "";
  await choose(files);
});
on("files", "submit", addFiles);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  show("phrases");
  acting(() => choose([...event.dataTransfer.files]))();
});
