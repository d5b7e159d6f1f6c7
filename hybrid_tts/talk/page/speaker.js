// Says phrases in turn, holding them until there is a voice.

import { $, shorten } from "./dom.js";
import { announce, dismiss, notify } from "./notice.js";
import { chimes, play, wake } from "./player.js";
import { change, profile, readNote, writeNote } from "./store.js";

const HISTORY_LENGTH = 1000;

// Events: "voice" when it changes, "queue" when what waits changes, "unsaid" with typed text that
// was not heard, and "failure" with the voice's error.
export const speaker = Object.assign(new EventTarget(), { voice: null, last: null });

const queue = [];
let current = null;
let ringing = null;
let voiceStatus = "";

const emit = (name, detail) => speaker.dispatchEvent(new CustomEvent(name, { detail }));

export const wakeSound = () => wake(speaker.voice?.info.sampleRate);

export const isEnglish = () => /^en(\b|g)/i.test(speaker.voice?.info.language ?? "en");

export const keyOf = ({ text, tone }) => `${tone}\n${text}`;
const byKey = (banked) => new Map(banked.map((message) => [keyOf(message), message]));

// The last voice's messages are noted, so that their buttons are in place while it loads.
let recordings = byKey(JSON.parse(readNote("messages")) ?? []);

export const isRecording = (phrase) => recordings.has(keyOf(phrase));
export const messages = () => [...recordings.values()];

export function useMessages(banked) {
  recordings = byKey(banked.map(({ text, tone }) => ({ text, tone: tone ?? "" })));
  writeNote("messages", JSON.stringify(messages()));
  emit("voice");
}

export function useVoice(voice, status) {
  voiceStatus = status;
  if (voice !== speaker.voice) {
    current?.stopper.abort();
    speaker.voice = voice;
    if (voice) {
      useMessages(voice.info.messages);
      announce(status);
    }
  }
  advance();
}

// Text that was typed, and that nobody has heard yet.
export const unheard = () =>
  [current, ...queue].filter((turn) => turn?.typed && !turn.heard).map((turn) => turn.text);

export const latestText = () => (queue.at(-1) ?? current ?? speaker.last)?.text ?? "";

// `typed` text goes back to the box if it is not heard. A `trial` is not remembered, and can bring
// its own `lexicon`. Resolves to whether all of it was said.
export function say({ text, tone = "" }, { typed = false, trial = false, lexicon } = {}) {
  wakeSound();
  dismiss("speech");
  dismiss("done");
  if (!speaker.voice) announce("This will be said once a voice is ready.");
  // Pressing again while a voice loads is impatience, and no wish to say it twice.
  if (!speaker.voice && !trial && queue.at(-1)?.text === text) return Promise.resolve(false);
  return new Promise((resolve) => {
    queue.push({ text, tone, typed, trial, lexicon, resolve, stopper: new AbortController() });
    advance();
  });
}

export function stop() {
  ringing?.abort();
  abandon([current, ...queue.splice(0)].filter((turn) => turn && !turn.heard));
  current?.stopper.abort();
  advance();
}

export async function callForAttention() {
  ringing?.abort();
  const mine = (ringing = new AbortController());
  showStatus();
  await play(chimes(), mine.signal).catch((error) => notify("speech", error.message));
  if (ringing === mine) ringing = null;
  showStatus();
}

export function forgetLast() {
  speaker.last = null;
  showStatus();
}

function abandon(turns) {
  const texts = turns.filter((turn) => turn.typed).map((turn) => turn.text);
  for (const turn of turns) {
    turn.typed = false;
    turn.resolve(false);
  }
  if (texts.length) emit("unsaid", texts.join(" "));
}

function advance() {
  if (!current && speaker.voice && queue.length) {
    current = queue.shift();
    speak(current).finally(() => {
      current = null;
      advance();
    });
  }
  showStatus();
  emit("queue");
}

async function* stream(voice, turn, warn) {
  const { rate, pitch, volume } = profile.settings;
  const options = { rate, pitch, volume, lexicon: turn.lexicon, signal: turn.stopper.signal };
  // A tone that the voice lacks would be an error.
  if (turn.tone && isRecording(turn)) options.tone = turn.tone;
  const saved = profile.pronunciations.map(({ word, saidAs }) => [word, saidAs]);
  if (turn.lexicon || !saved.length) return yield* voice.stream(turn.text, options);

  // A pronunciation that was made for another voice must not silence this one.
  const lexicon = Object.fromEntries(saved);
  let begun = false;
  try {
    for await (const chunk of voice.stream(turn.text, { ...options, lexicon })) {
      begun = true;
      yield chunk;
    }
  } catch (error) {
    if (begun || !["text", "settings"].includes(error.code)) throw error;
    for await (const chunk of voice.stream(turn.text, options)) {
      warn(["Your pronunciations were not used. Mend them in Settings.", error.message]);
      yield chunk;
    }
  }
}

async function speak(turn) {
  const { signal } = turn.stopper;
  const warnings = new Set();
  const { voice } = speaker;

  function warn(more) {
    const known = warnings.size;
    for (const warning of more) warnings.add(warning);
    if (warnings.size > known) notify("speech", [...warnings].map(asSentence).join(" "));
  }

  async function* chunks() {
    for await (const chunk of stream(voice, turn, warn)) {
      warn(chunk.warnings);
      yield chunk;
    }
  }

  try {
    await play(chunks(), signal, () => remember(turn));
    if (!turn.heard && !signal.aborted) {
      throw new Error([...warnings, "There was nothing in it to say."].map(asSentence).join(" "));
    }
    if (!turn.heard) abandon([turn]);
    turn.resolve(!signal.aborted);
  } catch (error) {
    if (signal.aborted) return abandon(turn.heard ? [] : [turn]);
    // What follows would make no sense alone, so it goes back too.
    abandon([turn, ...queue.splice(0)]);
    const outcome = turn.heard ? "Not all of this was said" : "Not said";
    notify("speech", `${outcome}: “${shorten(turn.text, 30)}” ${asSentence(error.message)}`);
    emit("failure", error);
  } finally {
    turn.resolve(false);
  }
}

const asSentence = (text) =>
  text.replace(/^./, (first) => first.toUpperCase()).replace(/[^.?!]$/, "$&.");

function remember(turn) {
  turn.heard = true;
  emit("queue");
  if (turn.trial) return;
  const said = { text: turn.text, tone: turn.tone };
  speaker.last = said;
  if (!profile.settings.keepHistory) return;
  const differs = ({ text, tone }) => text !== said.text || tone !== said.tone;
  change({
    // Another tab may have turned the history off meanwhile.
    history: (old, { settings }) =>
      settings.keepHistory ? [said, ...old.filter(differs)].slice(0, HISTORY_LENGTH) : old,
  });
}

function showStatus() {
  let status = voiceStatus;
  if (ringing) status = "Calling for attention…";
  else if (current) status = `Saying: ${current.text}`;
  else if (queue.length) status = `${voiceStatus} Waiting to say: ${queue[0].text}`;
  else if (speaker.voice && speaker.last) status = `Said: ${speaker.last.text}`;
  $("status").textContent = shorten(status, 200);
  document.body.toggleAttribute("data-speaking", Boolean(ringing || current));
}
