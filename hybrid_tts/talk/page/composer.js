// The text box, its four buttons, and the draft that outlives a reload.

import { $, keepCaret } from "./dom.js";
import { announce } from "./notice.js";
import { say, speaker, stop, unheard } from "./speaker.js";
import { profile, readNote, writeNote } from "./store.js";

// A full stop ends a sentence only once a space follows it, as it may be a decimal point.
const SENTENCE_END = /([.!?…؟।]["'”’»)]*\s|[。！？])$/u;
const ABBREVIATION =
  /(^|[\s(.])(mrs?|ms|dr|prof|st|mt|vs|etc|approx|(?!i\b)\p{L}|\S+\.\p{L})\.\s$/iu;

const box = $("text");
let cleared = "";
let draft = "";
let chosen = null;

export function setText(text, caret = text.length) {
  box.value = text;
  box.setSelectionRange(caret, caret);
  box.dispatchEvent(new Event("input"));
}

// The phrase keeps its tone unless its text is then changed.
export function setPhrase(phrase) {
  chosen = phrase;
  setText(phrase.text);
}

export function addText(text) {
  setText(`${box.value.replace(/\S$/, "$& ")}${text} `);
}

export function speakText() {
  const text = box.value.trim();
  if (!text) return announce("Type something first.");
  box.value = "";
  cleared = "";
  say(chosen?.text === text ? chosen : { text }, { typed: true });
  chosen = null;
  setText("");
}

// Each tab has its own draft. The device's is for when the app is opened again.
function saveDraft() {
  const before = draft;
  draft = [...unheard(), box.value].filter(Boolean).join(" ");
  if (draft === before) return;
  writeNote("draft", draft, "sessionStorage");
  if (draft || readNote("draft") === before) writeNote("draft", draft || null);
}

function clearOrUndo() {
  const text = box.value;
  const restored = text ? "" : cleared;
  cleared = text;
  setText(restored);
}

function speakFinishedSentence() {
  const ending = box.value.slice(-40);
  const finished = SENTENCE_END.test(ending) && !ABBREVIATION.test(ending);
  const atEnd = box.selectionStart === box.value.length;
  if (profile.settings.speakSentences && finished && atEnd) speakText();
}

export function startComposer() {
  draft = readNote("draft", "sessionStorage") ?? readNote("draft") ?? "";
  if (!box.value) box.value = draft;
  writeNote("draft", draft, "sessionStorage");
  saveDraft();

  let shifted = false;
  box.addEventListener("keydown", (event) => {
    shifted = event.shiftKey && event.key === "Enter";
    // Safari ends a composition before its Enter arrives, which then has the code 229.
    if (event.key !== "Enter" || shifted || event.isComposing || event.keyCode === 229) return;
    event.preventDefault();
    speakText();
  });
  // Android's keyboards do not name their keys.
  box.addEventListener("beforeinput", (event) => {
    if (!/^insert(LineBreak|Paragraph)$/.test(event.inputType) || shifted || event.isComposing)
      return;
    event.preventDefault();
    speakText();
  });
  box.addEventListener("input", (event) => {
    saveDraft();
    $("clear").textContent = cleared && !box.value ? "Undo" : "Clear";
    if (event.inputType === "insertText" && !event.isComposing) speakFinishedSentence();
  });
  box.addEventListener("compositionend", speakFinishedSentence);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !event.isComposing) stop();
  });

  keepCaret($("actions"));
  $("speak").onclick = speakText;
  $("stop").onclick = stop;
  $("repeat").onclick = () => {
    const last = speaker.last ?? profile.history[0];
    if (last) say(last);
    else announce("Nothing has been said yet.");
  };
  $("clear").onclick = clearOrUndo;

  speaker.addEventListener("queue", saveDraft);
  speaker.addEventListener("unsaid", ({ detail }) =>
    setText([detail, box.value].filter(Boolean).join(" ")),
  );
}
