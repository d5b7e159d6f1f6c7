// Completions of the word at the caret, and whole phrases that match the text.
// They are worked out from the profile each time, so nothing learnt outlasts the history.

import { face } from "./board.js";
import { setPhrase, setText } from "./composer.js";
import { $, button, keepCaret, refill, shorten } from "./dom.js";
import { shownGroups } from "./groups.js";
import { isEnglish, isRecording, speaker } from "./speaker.js";
import { profile, watch } from "./store.js";

const WORD = /[\p{L}\p{N}][\p{L}\p{M}\p{N}'’]*/gu;
const WORD_OR_END = new RegExp(`${WORD.source}|[.!?]`, "gu");
const SOUND = /\[.*?\]/g;
const MAX_WORDS = 6;
const MAX_PHRASES = 3;
const MAX_SHARED = 10;
// Only so much of a text is looked at, so that a pasted book does not slow the typing.
const MAX_CHARACTERS = 300;

const box = $("text");
let commonWords = [];
let learnt = null;
let completed = null;

const fold = (text) =>
  text
    .normalize("NFD")
    .replace(/[\u0300-\u036f'’]/g, "")
    .toLowerCase();
const keyOfWord = (word) => (/[.!?]/.test(word) ? "" : fold(word));
const wordsOf = (text) => fold(text.slice(0, MAX_CHARACTERS)).match(WORD) ?? [];

// Note each word's spelling, its uses, and its uses after each other word. "" starts a sentence.
function countWords(words, text) {
  let before = "";
  for (const word of text.slice(0, MAX_CHARACTERS).replace(SOUND, " ").match(WORD_OR_END) ?? []) {
    const key = keyOfWord(word);
    if (key) {
      // A capital that only starts a sentence says nothing about the word.
      const spelling = before || /^(I\b|.\p{Lu})/u.test(word) ? word : word.toLowerCase();
      const entry = words.get(key) ?? { key, spelling, uses: 0, after: new Map() };
      if (before && entry.uses === entry.after.get("")) entry.spelling = spelling;
      entry.uses++;
      entry.after.set(before, (entry.after.get(before) ?? 0) + 1);
      words.set(key, entry);
    }
    before = key;
  }
}

function learn() {
  const saved = shownGroups().flatMap((group) => group.phrases);
  const phrases = new Map();
  for (const { text, tone } of [...saved.filter(isRecording), ...profile.history, ...saved]) {
    const key = `${tone}\n${fold(text)}`;
    if (text && !phrases.has(key)) phrases.set(key, { text, tone, words: wordsOf(text) });
  }
  const words = new Map();
  for (const { word } of profile.pronunciations) {
    words.set(fold(word), { key: fold(word), spelling: word, uses: 1, after: new Map() });
  }
  for (const { text } of phrases.values()) countWords(words, text);
  return { phrases: [...phrases.values()], words: [...words.values()] };
}

function matchingPhrases(text) {
  const typed = wordsOf(text);
  if (!typed.length || text.length > MAX_CHARACTERS) return [];
  const fits = (word, at) =>
    at < typed.length - 1 ? word === typed[at] : word?.startsWith(typed[at]);
  const offered = learnt.phrases.filter((phrase) => phrase.tone || phrase.text !== text.trim());
  const starting = offered.filter(({ words }) => typed.every((_, at) => fits(words[at], at)));
  const holding = offered.filter(({ words }) =>
    typed.every((_, at) => words.some((w) => fits(w, at))),
  );
  return [...new Set([...starting, ...(text.length > 2 ? holding : [])])].slice(0, MAX_PHRASES);
}

function matchingWords(begun, before) {
  const key = fold(begun);
  const follows = (entry) => entry.after.get(before) ?? 0;
  const own = learnt.words
    .filter((entry) => (key ? entry.key.startsWith(key) : follows(entry)))
    .sort((a, b) => follows(b) - follows(a) || b.uses - a.uses);
  const common = key && isEnglish() ? commonWords.filter((entry) => entry.key.startsWith(key)) : [];
  const capital = begun ? /^\p{Lu}/u.test(begun) : !before;
  const found = new Map();
  for (const entry of [...own, ...common]) {
    const word = capital ? entry.spelling.replace(/^./u, (c) => c.toUpperCase()) : entry.spelling;
    if (word !== begun && !found.has(entry.key)) found.set(entry.key, word);
    if (found.size === MAX_WORDS) break;
  }
  return [...found.values()];
}

function complete(word, start, end) {
  const head = `${box.value.slice(0, start).replace(/[.,!?;:]$/, "$& ")}${word} `;
  const tail = box.value.slice(end).replace(/^[\p{L}\p{M}\p{N}'’]* ?/u, "");
  setText(head + tail, head.length);
  completed = box.value;
}

// A button is narrow, so a long start that has been typed already gives way to the rest.
function unshared(text) {
  const typed = box.value.replace(/\S*$/, "");
  const shared = typed.length > MAX_SHARED && fold(text.slice(0, typed.length)) === fold(typed);
  return shared ? `…${text.slice(typed.length)}` : text;
}

function draw() {
  learnt ??= learn();
  const caret = box.selectionStart;
  const head = box.value.slice(Math.max(0, caret - MAX_CHARACTERS), caret);
  const tokens = head.match(WORD_OR_END) ?? [];
  const word =
    tokens.length && keyOfWord(tokens.at(-1)) && head.endsWith(tokens.at(-1)) ? tokens.pop() : "";
  const before = keyOfWord(tokens.at(-1) ?? "");

  const words = matchingWords(word, before).map((whole) =>
    button(whole, () => complete(whole, caret - word.length, caret), { dir: "auto" }),
  );
  const phrases = matchingPhrases(box.value).map((phrase) => {
    const [content, className] = face(phrase, shorten(unshared(phrase.text), 60));
    return button(content, () => setPhrase(phrase), {
      className: `whole ${className}`,
      dir: "auto",
    });
  });
  // The best of both kinds come first, and those that do not fit in the row are dropped.
  const ranked = [
    words[0],
    phrases[0],
    words[1],
    words[2],
    phrases[1],
    ...words.slice(3),
    phrases[2],
  ];
  const buttons = ranked.filter(Boolean);
  refill($("suggestions"), buttons);
  for (const one of buttons) if (one.offsetTop > buttons[0].offsetTop) one.remove();
}

// A completion ends in a space, which does not belong before punctuation.
function closeUp({ data }) {
  const after = completed;
  completed = null;
  if (/^[.,!?;:]$/.test(data ?? "") && box.value === after + data) setText(after.trimEnd() + data);
}

export async function startSuggestions() {
  const relearn = () => {
    learnt = null;
    draw();
  };
  watch(["groups", "history", "pronunciations"], relearn);
  speaker.addEventListener("voice", relearn);
  keepCaret($("suggestions"));
  box.addEventListener("input", closeUp);
  for (const type of ["input", "click", "keyup"]) box.addEventListener(type, draw);
  new ResizeObserver(() => requestAnimationFrame(draw)).observe($("suggestions"));

  const list = await fetch("english-words.txt").then((response) => response.text());
  const words = list.replace(/^#.*/gm, "").trim().split(/\s+/);
  commonWords = words.map((spelling) => ({ key: fold(spelling), spelling }));
  draw();
}
