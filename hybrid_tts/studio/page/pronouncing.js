// Pronunciations: hearing one before it is saved, and the list of those that are.

import { ask, byId, complain, copyOf, describeButtons, on, onState, play, say, state, step, update } from "./shell.js";

const FEW = 10; // entries, which need no search
let asked = 0;
let shown = "";

// A "pronounced" event follows each change.
async function change(path, body, done) {
  await update(path, body);
  say(done);
  document.dispatchEvent(new CustomEvent("pronounced", { detail: done }));
}

// Put a form in `parent`, and return the function that fills it. Only what was heard can be saved.
export function pronunciationForm(parent) {
  const { root, part, press, submit, fields } = copyOf("pronouncing");
  const typed = () => ({ word: fields.word.value, pronunciation: fields.pronunciation.value });
  const offer = (heard) => {
    part(".heard").textContent = heard;
    part(".save").hidden = !heard;
  };
  root.addEventListener("input", () => offer(""));
  submit(async () => {
    const entry = typed();
    const { phones, audio } = await ask("preview", entry);
    if (JSON.stringify(entry) !== JSON.stringify(typed())) return;
    offer(`It will be said as ${phones}.${audio ? "" : " You can hear it once the voice is built."}`);
    if (audio) await play(audio);
  });
  press(".save", async () => {
    await change("pronounce", typed(), "The pronunciation is saved.");
    offer("");
    fields.pronunciation.focus();
  });
  onState(() => (part(".notations").textContent = `Write ${state.notations}.`));
  parent.append(root);
  return (word, pronunciation) => {
    [fields.word.value, fields.pronunciation.value] = [word, pronunciation];
    offer("");
    return fields.pronunciation;
  };
}

const fillEntry = pronunciationForm(byId("entry"));

function entryRow({ key, word, pronunciation }) {
  const { root, part, press } = copyOf("listed-entry");
  part(".text").textContent = `${word}: ${pronunciation}`;
  describeButtons(root, part(".text"));
  press(".edit", () => {
    byId("entry").open = true;
    fillEntry(word, pronunciation).focus();
  });
  press(".remove", async () => {
    await change("unpronounce", { text: key }, `“${word}” has its usual pronunciation again.`);
    byId("lexicon-title").focus();
  });
  return root;
}

async function showEntries() {
  const [number, sought] = [++asked, byId("sought").value];
  const { entries, more, can_undo } = await ask(`pronunciations?${new URLSearchParams({ sought })}`);
  if (number !== asked) return;
  if (shown !== JSON.stringify(entries)) byId("entry-list").replaceChildren(...entries.map(entryRow));
  shown = JSON.stringify(entries);
  byId("entry-note").textContent = more ? `And ${more} more.` : entries.length ? "" : "There are none.";
  byId("seeking").hidden = !sought && entries.length <= FEW;
  byId("undo-pronunciation").hidden = !can_undo;
}

// A fault in the lexicon is on the page already.
onState(() => step === "try" && showEntries().catch((error) => state.faults.length || complain(error)));
on("sought", "input", showEntries);
on("undo-pronunciation", "click", async () => {
  await change("undo-pronunciation", {}, "The last change is undone.");
  byId("lexicon-title").focus();
});
