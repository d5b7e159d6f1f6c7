// The forms that add, change, move and delete a phrase or a group.

import { choice, stepper } from "./controls.js";
import { $, ask, count, shorten, showPanel } from "./dom.js";
import * as model from "./groups.js";
import { dismiss, notify } from "./notice.js";
import { isRecording } from "./speaker.js";

// Shows which of its `siblings` a thing follows. Returns a function that gives its place.
function choosePlace(holder, siblings, start) {
  let place = Math.min(start, siblings.length);
  const moveTo = (wanted) => {
    place = Math.max(0, Math.min(siblings.length, wanted));
    output.value = `${place + 1} of ${siblings.length + 1}`;
    row.firstChild.textContent = place ? `After “${shorten(siblings[place - 1], 30)}”` : "First";
  };
  const [row, output] = stepper("Place", [
    ["‹", "Move earlier", () => moveTo(place - 1)],
    ["›", "Move later", () => moveTo(place + 1)],
  ]);
  moveTo(place);
  holder.replaceChildren(row);
  return () => place;
}

// Show the form of this `kind`. `save` and `remove` return the id of the group to go back to, or
// nothing to stay.
function openForm(kind, title, { save, remove, back, leave }) {
  const finish = (id) => {
    if (!id) return;
    dismiss("form");
    leave(id);
    $("arranged").focus({ preventScroll: true });
  };
  $(`${kind}-title`).textContent = title;
  $(`${kind}-editor`).onsubmit = (event) => {
    event.preventDefault();
    finish(save());
  };
  $(`${kind}-cancel`).onclick = () => finish(back);
  $(`${kind}-delete`).hidden = !remove;
  $(`${kind}-delete`).onclick = async () => finish(await remove());
  showPanel(`${kind}-editor`);
  $(`${kind}-title`).focus();
}

export function editPhrase(home, existing, leave) {
  const phrase = existing ?? model.newPhrase();
  const recorded = isRecording(phrase);
  const field = $("phrase-text");
  field.value = phrase.text.replaceAll("\n", " ");
  field.readOnly = recorded;
  const unchanged = field.value;
  $("phrase-label").value = phrase.label;

  let group, place;
  const chooseGroup = (chosen) => {
    group = chosen;
    mark(group);
    const others = group.phrases.filter(({ id }) => id !== phrase.id);
    const now = group.phrases.findIndex(({ id }) => id === phrase.id);
    const names = others.map(({ label, text }) => label || text);
    place = choosePlace($("phrase-place"), names, now < 0 ? Infinity : now);
  };
  const groups = model.shownGroups();
  const options = groups.map((one) => [one, shorten(one.name, 40)]);
  const [row, mark] = choice("Group", options, chooseGroup);
  $("phrase-group").replaceChildren(row);
  chooseGroup(groups.find(({ id }) => id === home.id) ?? home);

  function save() {
    const [text, label] = [field.value.trim(), $("phrase-label").value.trim()];
    if (!text && !(phrase.link && label)) return notify("form", "Type what the button should say.");
    // With other words, it no longer stands for a recording.
    const words = field.value === unchanged ? {} : { id: model.newId(), text, tone: "" };
    const [saved, at] = [{ ...phrase, ...words, label }, place()];
    const target = group;
    model.editGroups((all) =>
      model.withPhrase(model.withoutPhrase(all, phrase.id), target, saved, at),
    );
    return group.id;
  }

  async function remove() {
    const name = shorten(phrase.label || phrase.text);
    const fate = recorded ? " The recording stays in your voice, and under “Recordings”." : "";
    if (!(await ask(`Delete the button “${name}”?${fate}`, "Delete"))) return null;
    model.editGroups((all) => model.withoutPhrase(all, phrase.id));
    return home.id;
  }

  const stays = !existing || (recorded && home.id === model.RECORDINGS);
  const title = !existing
    ? "New phrase"
    : recorded
      ? "Change a recording's button"
      : "Change a phrase";
  openForm("phrase", title, { save, remove: stays ? null : remove, back: home.id, leave });
}

export function editGroup(existing, leave) {
  const group = existing ?? { id: model.newId(), name: "", phrases: [] };
  const groups = model.shownGroups();
  const others = groups.filter(({ id }) => id !== group.id);
  const now = groups.findIndex(({ id }) => id === group.id);
  const names = others.map(({ name }) => name);
  const place = choosePlace($("group-place"), names, now < 0 ? Infinity : now);
  $("group-name").value = group.name;

  function save() {
    const name = $("group-name").value.trim();
    if (!name) return notify("form", "Type a name for the group.");
    const follows = others[place() - 1]?.id;
    model.editGroups((all) => {
      const rest = all.filter(({ id }) => id !== group.id);
      const saved = { ...(all.find(({ id }) => id === group.id) ?? group), name };
      return model.inserted(rest, rest.findIndex(({ id }) => id === follows) + 1, saved);
    });
    return group.id;
  }

  async function remove() {
    const buttons = count(group.phrases.length, "button");
    if (!(await ask(`Delete the group “${group.name}” and its ${buttons}?`, "Delete"))) return null;
    model.editGroups((all) => all.filter(({ id }) => id !== group.id));
    return group.id;
  }

  const stays = !existing || (group.id === model.RECORDINGS && group.phrases.some(isRecording));
  const title = existing ? "Change a group" : "New group";
  openForm("group", title, { save, remove: stays ? null : remove, back: group.id, leave });
}
