// Groups of phrases. The voice's messages that are in no group appear under "Recordings".

import { isEnglish, keyOf, messages } from "./speaker.js";
import { change, profile } from "./store.js";

export const RECORDINGS = "recordings";

const FIRST_PHRASES = {
  Everyday: [
    "Yes.",
    "No.",
    "Thank you.",
    "Hello.",
    "One moment, I am typing.",
    "That is not what I meant.",
    "Please say that again.",
    "See you soon.",
  ],
  Care: [
    "I need help.",
    "I am in pain.",
    "I need the toilet.",
    "I would like a drink.",
    "Please help me move.",
    "I am too hot.",
    "I am too cold.",
    "I would like to rest.",
  ],
};

// `randomUUID` is missing where `serve` is reached without HTTPS.
export const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export const newPhrase = (fields) => ({
  id: newId(),
  text: "",
  label: "",
  tone: "",
  link: "",
  ...fields,
});

function firstGroups() {
  if (!isEnglish()) return [{ id: "mine", name: "My phrases", phrases: [] }];
  return Object.entries(FIRST_PHRASES).map(([name, texts]) => ({
    id: name,
    name,
    phrases: texts.map((text, index) => newPhrase({ id: `${name}-${index}`, text })),
  }));
}

function withRecordings(groups, banked) {
  const placed = new Set(groups.flatMap((group) => group.phrases.map(keyOf)));
  const unplaced = banked
    .filter((message) => !placed.has(keyOf(message)))
    .map((message) => newPhrase({ ...message, id: keyOf(message) }));
  const present = groups.some(({ id }) => id === RECORDINGS);
  const all = present ? groups : [{ id: RECORDINGS, name: "Recordings", phrases: [] }, ...groups];
  return inGroup(all, RECORDINGS, (phrases) => [...phrases, ...unplaced]);
}

export function shownGroups() {
  const groups = withRecordings(profile.groups ?? firstGroups(), messages());
  return groups.filter(({ id, phrases }) => id !== RECORDINGS || phrases.length);
}

// `edit` takes and returns the groups, with the recordings in them.
export function editGroups(edit) {
  const [first, banked] = [firstGroups(), messages()];
  return change({
    groups(stored) {
      const groups = stored ?? first;
      const before = withRecordings(groups, banked);
      // Until the person arranges them, the recordings are the voice's, and go when it does.
      const untouched = before.find(({ id }) => id === RECORDINGS).phrases;
      const own = groups.find(({ id }) => id === RECORDINGS)?.phrases ?? [];
      return inGroup(edit(before), RECORDINGS, (now) => (now === untouched ? own : now));
    },
  });
}

export const inGroup = (groups, id, edit) =>
  groups.map((group) => (group.id === id ? { ...group, phrases: edit(group.phrases) } : group));

export const inserted = (list, place, item) => [
  ...list.slice(0, place),
  item,
  ...list.slice(place),
];

export const withoutPhrase = (groups, id) =>
  groups.map((group) =>
    group.phrases.some((phrase) => phrase.id === id)
      ? { ...group, phrases: group.phrases.filter((phrase) => phrase.id !== id) }
      : group,
  );

// A group that another tab has deleted comes back, so that the phrase is not lost.
export function withPhrase(groups, { id, name }, phrase, place = Infinity) {
  const present = groups.some((group) => group.id === id);
  const all = present ? groups : [...groups, { id, name, phrases: [] }];
  return inGroup(all, id, (phrases) => inserted(phrases, place, phrase));
}

// The groups that no button of an earlier one leads to. An imported set can have hundreds.
export function topGroups(groups) {
  const byId = new Map(groups.map((group) => [group.id, group]));
  const reached = new Set();
  return groups.filter((top) => {
    if (reached.has(top.id)) return false;
    const waiting = [top.id];
    for (const id of waiting) {
      if (reached.has(id)) continue;
      reached.add(id);
      for (const { link } of byId.get(id)?.phrases ?? []) if (link) waiting.push(link);
    }
    return true;
  });
}
