// Speaking with the new voice, and mending a word.

import { call } from "./api.js";
import { byId, on, say, show, state, update } from "./shell.js";

let words = [];
let chosen = null; // its index
let excluded = null;

function choose(index) {
  chosen = index;
  [...byId("words").children].forEach((button, each) => (button.ariaPressed = each === index));
  byId("mend").hidden = !words[index];
  if (!words[index]) return;
  byId("mend-title").textContent = `Improve “${words[index].text}”`;
  byId("notations").textContent = `It is said as ${words[index].phones}. Write ${state.notations}.`;
  byId("exclude").ariaDisabled = !words[index].piece;
  byId("restore").hidden = !excluded;
}

function wordButton({ text }, index) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: text });
  button.addEventListener("click", () => {
    excluded = null;
    choose(index);
    byId("mend").reset();
    byId("mend-title").focus();
  });
  return button;
}

async function speak(done, index = null) {
  say("Making the speech…");
  const speech = await (await call("api/speak", undefined, { text: byId("speak-text").value })).json();
  words = speech.words;
  byId("words").replaceChildren(...words.map(wordButton));
  choose(index);
  byId("speech").hidden = byId("words-hint").hidden = false;
  byId("speech").src = `data:audio/wav;base64,${speech.audio}`;
  say(done);
  // The player is there to press if the browser will not start by itself.
  byId("speech").play().catch(() => {});
}

on("speak", "submit", () => speak("The speech is ready."));
on("mend", "submit", async () => {
  // "3:45" is several words, and only the chosen one is meant.
  const { written, text } = words[chosen];
  const word = words.filter((each) => each.written === written && each.text !== text).length ? text : written;
  await update("pronounce", { word, pronunciation: byId("pronunciation").value });
  await speak("The pronunciation is saved.", chosen);
});
on("exclude", "click", async () => {
  await update("exclude", words[chosen].piece);
  excluded = words[chosen].piece;
  await speak("That piece is excluded.", chosen);
});
on("restore", "click", async () => {
  await update("exclude", { ...excluded, restore: true });
  excluded = null;
  byId("exclude").focus();
  await speak("The piece is back.", chosen);
});
on("helpful", "click", async () => {
  await update("helpful", { text: words[chosen].text });
  show("read");
  say(`The next few prompts have the sounds of “${words[chosen].text}”. Read them, then build again.`);
});
document.addEventListener("recording", () => byId("speech").pause());
