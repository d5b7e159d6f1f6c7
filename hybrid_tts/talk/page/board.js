// The open group, as large buttons.

import { editGroup, editPhrase } from "./board-editor.js";
import { addText } from "./composer.js";
import { $, button, element, keepCaret, refill, shorten, showPanel } from "./dom.js";
import { editGroups, newPhrase, shownGroups, topGroups, withPhrase } from "./groups.js";
import { notify } from "./notice.js";
import { isRecording, say, speaker } from "./speaker.js";
import { profile, readNote, watch, writeNote } from "./store.js";

const PAGE_LENGTH = 120;
const NO_GROUP = { id: "mine", name: "My phrases", phrases: [] };

let openId = readNote("group");
let arranging = false;
let length = PAGE_LENGTH;

export function openGroup(groups = shownGroups()) {
  return groups.find(({ id }) => id === openId) ?? groups[0] ?? NO_GROUP;
}

export function showGroup(id) {
  openId = id;
  length = PAGE_LENGTH;
  writeNote("group", id);
  draw();
  showPanel("phrases");
}

export function savePhrase({ text, tone = "" }) {
  const group = openGroup();
  const phrase = newPhrase({ text, tone });
  const known = group.phrases.some((other) => other.text === text && other.tone === tone);
  if (!known) editGroups((groups) => withPhrase(groups, group, phrase));
  notify("done", `${known ? "It is already" : "Saved"} in “${group.name}”.`, { done: true });
}

// What a button for this phrase holds, and its class.
export function face(phrase, text = phrase.label || phrase.text) {
  if (!isRecording(phrase)) return [[text], ""];
  const mark = element("small", {}, phrase.tone ? `recording, ${phrase.tone}` : "recording");
  return [[text, " ", mark], "recording"];
}

function phraseButton(phrase, group, groups) {
  const target = phrase.link && groups.find(({ id }) => id === phrase.link);
  const [content, className] = face(phrase, shorten(phrase.label || phrase.text));
  if (target) content.push(" ", element("small", {}, "opens a group"));
  const press = () => {
    if (arranging) return editPhrase(group, phrase, showGroup);
    // A tone cannot be typed, so such a recording always plays.
    if (phrase.text && profile.settings.addPhrases && !phrase.tone) addText(phrase.text);
    else if (phrase.text) say(phrase);
    else if (!target) notify("speech", "The group that this button opened is gone.");
    if (target) showGroup(target.id);
  };
  return button(content, press, { className, dir: "auto" });
}

function draw() {
  const groups = shownGroups();
  const open = openGroup(groups);
  const tabs = arranging ? groups : topGroups(groups);
  refill(
    $("groups"),
    [...new Set([...tabs, open])].map(({ id, name }) =>
      button(shorten(name, 40), () => showGroup(id), { "aria-pressed": id === open.id }),
    ),
  );
  const buttons = open.phrases.slice(0, length).map((phrase) => phraseButton(phrase, open, groups));
  if (open.phrases.length > length) buttons.push(button("Show more", showMore));
  const empty = "This group is empty. Type a phrase above, then choose “Save the text here”.";
  refill($("board"), buttons.length ? buttons : [element("p", { className: "quiet" }, empty)]);
  $("board").classList.toggle("arranging", arranging);
  $("group-tools").hidden = !arranging;
  $("arrange").hidden = $("save-text").hidden = arranging;
}

function showMore() {
  length += PAGE_LENGTH;
  draw();
}

function arrange(on) {
  arranging = on;
  draw();
  showPanel("phrases");
  $(on ? "arranged" : "arrange").focus({ preventScroll: true });
}

export function startBoard() {
  watch(["groups"], draw);
  speaker.addEventListener("voice", draw);
  keepCaret($("board"));
  keepCaret($("groups"));
  $("arrange").onclick = () => arrange(true);
  $("arranged").onclick = () => arrange(false);
  $("add-phrase").onclick = () => editPhrase(openGroup(), null, showGroup);
  $("add-group").onclick = () => editGroup(null, showGroup);
  $("edit-group").onclick = () => editGroup(openGroup(), showGroup);
  $("save-text").onclick = () => {
    const text = $("text").value.trim();
    if (text) savePhrase({ text });
    else editPhrase(openGroup(), null, showGroup);
  };
}
