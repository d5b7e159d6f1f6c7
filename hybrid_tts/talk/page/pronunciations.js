// The person's own pronunciations. Each is saved only once the voice has said it.

import { $, ask, button, element, refill } from "./dom.js";
import { dismiss, notify } from "./notice.js";
import { say, speaker } from "./speaker.js";
import { change, profile, watch } from "./store.js";

// Case does not count, except that an abbreviation such as "US" is not "us".
const keyOf = (word) => (word === word.toUpperCase() ? word : word.toLowerCase());

// Resolves to the entry in the form if it was heard. Otherwise the reason is shown.
async function audition() {
  const [word, saidAs] = [$("word").value.trim(), $("said-as").value.trim()];
  if (!word || !saidAs) return notify("form", "Type the word, and how to say it.");
  if (!speaker.voice) return notify("form", "A voice must be open, to check the pronunciation.");
  dismiss("form");
  const heard = await say({ text: word }, { trial: true, lexicon: { [word]: saidAs } });
  return heard && { word, saidAs };
}

async function save(event) {
  event.preventDefault();
  const entry = await audition();
  if (!entry) return;
  change({
    pronunciations: (old) => [
      ...old.filter(({ word }) => keyOf(word) !== keyOf(entry.word)),
      entry,
    ],
  });
  if ($("word").value.trim() === entry.word) $("pronunciation-form").reset();
  notify("done", `Saved how to say “${entry.word}”.`, { done: true });
}

function row({ word, saidAs }) {
  const edit = () => {
    [$("word").value, $("said-as").value] = [word, saidAs];
    $("said-as").focus();
  };
  const remove = async () => {
    if (!(await ask(`Delete your pronunciation of “${word}”?`, "Delete"))) return;
    change({ pronunciations: (old) => old.filter((entry) => entry.word !== word) });
  };
  return element(
    "li",
    { className: "setting" },
    element("span", {}, element("b", {}, word), ` as ${saidAs}`),
    button("Change", edit, { "aria-label": `Change ${word}` }),
    button("Delete", remove, { "aria-label": `Delete ${word}`, className: "danger" }),
  );
}

export function startPronunciations() {
  $("hear-word").onclick = audition;
  $("pronunciation-form").onsubmit = save;
  watch(["pronunciations"], () => refill($("pronunciations"), profile.pronunciations.map(row)));
}
