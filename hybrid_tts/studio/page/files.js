// Recordings that the user already has. A file's row stays until the file is saved or removed.

import { newId } from "./recording.js";
import { acting, all, byId, capitalised, copyOf, describeButtons, on, say, show, state, update } from "./shell.js";
import { needsChoice } from "./speakers.js";

const MAX_TEXT_BYTES = 65536;
const waiting = new Set();

const kind = () => byId("file-kind").value;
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

function showWaiting() {
  byId("add-files").hidden = !waiting.size;
  byId("transcribing").hidden = kind() !== "takes";
  for (const label of all("#file-list .tone")) label.hidden = kind() !== "messages";
}

function forget(row) {
  if (row.root.contains(document.activeElement)) {
    (row.root.nextElementSibling?.querySelector("input") ?? byId("file-input")).focus();
  }
  waiting.delete(row);
  row.root.remove();
  showWaiting();
}

async function send({ file, fields, ids }, as) {
  const text = fields.text.value.trim();
  if (file.size > state.max_upload_bytes) throw new Error("it is larger than the limit");
  if (!text && as === "messages") throw new Error("write what it says, or a name to play it by");
  if (!text && !byId("transcribe").checked) throw new Error("write its text, or choose to have it transcribed");
  say(`${text ? "Adding" : "Transcribing"} ${file.name}…`);
  const query = { id: ids[as], ...(text && { text }), ...(as === "messages" && { tone: fields.tone.value }) };
  await update(`${as}?${new URLSearchParams(query)}`, file);
}

async function add(rows) {
  const as = kind();
  const before = state[as].length;
  let refused = 0;
  for (const row of rows) {
    if (!waiting.has(row) || row.isSending) continue;
    row.isSending = true;
    try {
      await send(row, as);
      forget(row);
    } catch (error) {
      row.part(".warning").textContent = `Not added: ${error.message}`;
      refused++;
    }
    row.isSending = false;
  }
  const added = `${capitalised(as)} added: ${state[as].length - before}.`;
  if (refused) throw new Error(`${added} Files not added: ${refused}. Each is still listed, with the reason.`);
  if (as !== "takes") return say(added);
  say(`${added} Check their text below.`);
  if (await needsChoice()) say(`${added} More than one person speaks in your takes: choose one under Build.`);
}

async function choose(files) {
  for (const file of files.filter((each) => !isText(each))) {
    const row = { ...copyOf("waiting-file"), file, ids: { takes: newId("takes"), messages: newId("messages") } };
    row.part(".name").textContent = `Text of ${file.name}`;
    describeButtons(row.root, row.part(".name"));
    row.submit(() => add([row]));
    row.press(".remove", () => forget(row));
    byId("file-list").append(row.root);
    waiting.add(row);
  }
  showWaiting();
  const unmatched = [];
  for (const text of files.filter(isText)) {
    const row = [...waiting].find(({ file }) => stem(file) === stem(text));
    if (row) row.fields.text.value = (await readText(text)).replace(/\s+/g, " ").trim();
    else unmatched.push(text.name);
  }
  if (unmatched.length) throw new Error(`No audio file has the name of ${unmatched.join(", ")}.`);
}

on("file-input", "change", async () => {
  const files = [...byId("file-input").files];
  byId("file-input").value = "";
  await choose(files);
});
on("file-kind", "change", showWaiting);
on("add-files", "click", async () => {
  await add([...waiting]);
  byId("file-input").focus();
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  show("messages");
  byId("file-input").focus();
  acting(() => choose([...event.dataTransfer.files]))();
});
