// Banking messages: ideas by occasion, recording, and the list of those that are banked.

import { call } from "./api.js";
import { checkAndRecord } from "./recording.js";
import { arrange, byId, copyOf, describeButtons, on, onState, play, say, state, update } from "./shell.js";

const LATEST = 5;
const rows = new Map();
const removed = []; // which can be brought back, the latest last
let showsAll = false;
let shownIdeas = "";

const title = ({ text, tone }) => (tone ? `${text} (${tone})` : text);

function fillForm({ text, tone }) {
  byId("message-text").value = text;
  byId("message-tone").value = tone;
}

function suggestion(idea) {
  const button = document.createElement("button");
  button.textContent = `${idea.is_banked ? "✓ " : ""}${title(idea)}`;
  button.classList.toggle("is-banked", idea.is_banked);
  if (idea.is_banked) button.ariaLabel = `${title(idea)}, banked`;
  button.addEventListener("click", () => {
    fillForm(idea);
    byId("record-message").focus();
  });
  return button;
}

function showSuggestions() {
  byId("suggestions").replaceChildren(...(state.occasions[byId("occasion").value] ?? []).map(suggestion));
}

function showIdeas() {
  if (shownIdeas === JSON.stringify(state.occasions)) return;
  shownIdeas = JSON.stringify(state.occasions);
  const chosen = byId("occasion").value;
  const options = Object.entries(state.occasions).map(([name, ideas]) => {
    const count = `${ideas.filter((idea) => idea.is_banked).length} of ${ideas.length}`;
    return new Option(`${name} (${count})`, name, false, name === chosen);
  });
  byId("occasion").replaceChildren(...options);
  byId("ideas").hidden = !options.length;
  showSuggestions();
}

function makeRow(id) {
  const { root, part, press, submit, fields } = copyOf("banked");
  const message = () => state.messages.find((each) => each.id === id);
  describeButtons(root, part(".text"));
  press(".play", async () => play(await (await call(`api/messages/audio?${new URLSearchParams({ id })}`)).blob()));
  press(".redo", async () => {
    const { text, tone } = message();
    if (await checkAndRecord(part(".redo"), "messages", { text, tone, replaces: id })) byId("message-text").focus();
  });
  press(".another", () => {
    fillForm({ text: message().text, tone: "" });
    byId("message-tone").focus();
  });
  press(".edit", () => {
    const { text, tone, is_take } = message();
    part("form").hidden = !part("form").hidden;
    [fields.text.value, fields.tone.value, fields.take.checked] = [text, tone, is_take];
    fields.text.focus();
  });
  press(".remove", async () => {
    const gone = message();
    await update("messages/remove", { id });
    removed.push(gone);
    showMessages();
    say("Removed, from your voice too. Its audio is kept in the folder .studio/removed.");
    byId("restore-message").focus();
  });
  submit(async () => {
    await update("messages/retitle", { id, text: fields.text.value, tone: fields.tone.value });
    if (fields.take.checked !== message().is_take) await update("messages/use", { id, is_take: fields.take.checked });
    part("form").hidden = true;
    say("The message is changed.");
    part(".edit").focus();
  });
  return root;
}

function showMessages() {
  const newest = state.messages.toReversed();
  const listed = (showsAll ? newest : newest.slice(0, LATEST)).map((message) => {
    if (!rows.has(message.id)) rows.set(message.id, makeRow(message.id));
    const row = rows.get(message.id);
    const notes = [
      !message.is_played && "A newer recording of these words plays instead.",
      message.is_take && "New speech is made from it too.",
    ];
    row.querySelector(".text").textContent = title(message);
    row.querySelector(".note").textContent = notes.filter(Boolean).join(" ");
    return row;
  });
  arrange(byId("message-list"), listed);
  byId("bank").hidden = !newest.length && !removed.length;
  byId("all-messages").hidden = newest.length <= LATEST;
  byId("all-messages").textContent = showsAll ? "Show fewer" : `Show all ${newest.length}`;
  byId("restore-message").parentElement.hidden = byId("restore-message").hidden = !removed.length;
  if (removed.length) byId("restore-message").textContent = `Bring back “${title(removed.at(-1))}”`;
}

onState(() => {
  showIdeas();
  showMessages();
  const all = [...state.messages, ...Object.values(state.occasions).flat()];
  const tones = new Set(all.map(({ tone }) => tone).filter(Boolean));
  byId("tones").replaceChildren(...[...tones].map((tone) => new Option(tone)));
  byId("plan-text").defaultValue = state.planned.join("\n"); // which leaves typed text alone
});

on("message", "submit", async () => {
  const fields = { text: byId("message-text").value, tone: byId("message-tone").value };
  byId("record-message").focus();
  if (!(await checkAndRecord(byId("record-message"), "messages", fields))) return;
  // The next one may have been typed meanwhile.
  if (byId("message-text").value === fields.text) byId("message").reset();
  byId("message-text").focus();
});
on("occasion", "change", showSuggestions);
on("plan", "submit", async () => {
  await update("messages/plan", { text: byId("plan-text").value });
  byId("plan").reset();
  byId("occasion").selectedIndex = 0;
  showSuggestions();
  byId("occasion").focus();
  say("Your list is saved.");
});
on("all-messages", "click", () => {
  showsAll = !showsAll;
  showMessages();
});
on("restore-message", "click", async () => {
  await update("messages/restore", { id: removed.at(-1).id });
  removed.pop();
  showMessages();
  say("The message is back.");
  byId("message-text").focus();
});
