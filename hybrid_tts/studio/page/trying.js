// Speaking with the new voice, and mending a word.

import { pronunciationForm } from "./pronouncing.js";
import { acting, ask, byId, capitalised, fillList, on, onState, say, show, state, update } from "./shell.js";

const fillPronunciation = pronunciationForm(byId("mend-pronunciation"));
let spoken = null; // the request that `words` came from; the box may hold another text by now
let words = [];
let chosen = null; // one of them
let excluded = null;

function choose(word) {
  chosen = word;
  [...byId("words").children].forEach((button, index) => (button.ariaPressed = words[index] === word));
  byId("mend").hidden = !word;
  if (!word) return;
  byId("mend-title").textContent = `Improve “${word.entry}”`;
  byId("said-as").textContent = word.phones
    ? `It is said as ${word.phones}.`
    : "It is part of a banked message, which plays as you recorded it. Record it again under Messages.";
  byId("mending").hidden = !word.phones;
  byId("exclude").ariaDisabled = !word.piece;
  byId("restore").hidden = !excluded;
}

function wordButton(word) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: word.text });
  button.addEventListener("click", () => {
    excluded = null;
    choose(word);
    fillPronunciation(word.entry, "");
    byId("mend-title").focus();
  });
  return button;
}

// By its place in the text, since a pronunciation can change how many words there are.
function sameWord({ text, text_start }, earlier) {
  const here = (list) => list.filter((word) => word.text_start <= text_start && text_start < word.text_end);
  const ordinal = here(earlier).filter((word) => word.text === text).indexOf(chosen);
  return here(words).filter((word) => word.text === text)[ordinal] ?? here(words)[0] ?? null;
}

async function speak(done, request = spoken) {
  say("Making the speech…");
  const speech = await ask("speak", request);
  const [earlier, isAgain] = [words, request === spoken];
  [spoken, words] = [request, speech.words];
  byId("words").replaceChildren(...words.map(wordButton));
  choose(isAgain && chosen ? sameWord(chosen, earlier) : null);
  fillList(byId("speech-warnings"), speech.warnings.map(capitalised));
  byId("speech").hidden = byId("words-hint").hidden = false;
  byId("speech").src = `data:audio/wav;base64,${speech.audio}`;
  say(speech.warnings.length ? `${done} Not all of it is as you asked; see the note.` : done);
  // The player is there to press if the browser will not start by itself.
  byId("speech").play().catch(() => {});
}

onState(() => {
  const [menu, tones] = [byId("speak-tone"), new Set(state.messages.map(({ tone }) => tone).filter(Boolean))];
  const options = [...tones].map((tone) => new Option(tone, tone, false, tone === menu.value));
  menu.replaceChildren(new Option("Usual tone", ""), ...options);
  menu.hidden = !tones.size;
});

on("speak", "submit", () => speak("The speech is ready.", { text: byId("speak-text").value, tone: byId("speak-tone").value }));
on("exclude", "click", async () => {
  const { piece } = chosen;
  await update("exclude", piece);
  excluded = piece;
  await speak("That piece is excluded.");
});
on("restore", "click", async () => {
  await update("exclude", { ...excluded, restore: true });
  excluded = null;
  byId("exclude").focus();
  await speak("The piece is back.");
});
on("helpful", "click", async () => {
  await update("helpful", { text: chosen.text });
  show("read");
  say(`The next few prompts have the sounds of “${chosen.text}”. Read them, then build again.`);
});
document.addEventListener("pronounced", acting(({ detail }) => spoken && state.has_voice && speak(detail)));
document.addEventListener("recording", () => byId("speech").pause());
