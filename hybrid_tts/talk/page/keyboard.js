// An on-screen keyboard, which types into the field that last had the focus.

import { speakText } from "./composer.js";
import { $, button, element, isShown, keepCaret, refill } from "./dom.js";
import { speaker } from "./speaker.js";
import { profile, watch } from "./store.js";

export const FIELDS = "textarea, input:not([type=file], [readonly])";

const LATIN = ["qwertyuiop", "asdfghjkl'", "zxcvbnm?"];
const CYRILLIC = ["йцукенгшщзх", "фывапролджэ", "ячсмитьбю"];
const LETTERS = {
  ru: CYRILLIC,
  bg: CYRILLIC,
  uk: CYRILLIC,
  el: ["ςερτυθιοπ", "ασδφγηξκλ", "ζχψωβνμ;"],
};
const SIGNS = ["1234567890", "-/:;()£$€@", '!?"[]%&+_='];
const ACCENTS = new Map([
  [LATIN, "áàâäãåæçéèêëíîïñóôöõøœßúùûü¿¡"],
  [CYRILLIC, "ёъіїєґ'"],
  [LETTERS.el, "άέήίόύώϊϋ"],
]);
const ROW_LENGTH = 10;
const PAGE_NAMES = ["abc", "123", "àé"];
// With less room than this, a panel cannot be used beside the keyboard.
const PANEL_PIXELS = 200;

let field = $("text");
let page = 0;
let shifted = false;
let offered = false;

function target() {
  if (!isShown(field)) useField($("text"));
  return field;
}

function useField(next) {
  field.classList.remove("typed-into");
  field = next;
  field.classList.add("typed-into");
}

function replace(text, start, end, inputType) {
  field.setRangeText(text, start, end, "end");
  if (field.selectionEnd === field.value.length)
    field.scrollTo(field.scrollWidth, field.scrollHeight);
  field.dispatchEvent(new InputEvent("input", { inputType, data: text, bubbles: true }));
}

function type(text) {
  replace(text, target().selectionStart, field.selectionEnd, "insertText");
  if (shifted) shift();
}

// Delete the selection, or else what `pattern` matches before the caret.
function erase(pattern) {
  const { selectionStart: start, selectionEnd: end, value } = target();
  const before = start === end && value.slice(Math.max(0, start - 100), start).match(pattern);
  replace("", start - (before?.[0]?.length ?? 0), end, "deleteContentBackward");
}

function enter() {
  if (target() === $("text")) speakText();
  else showKeyboard(false);
}

function shift() {
  shifted = !shifted;
  draw();
}

function pages() {
  const letters = LETTERS[speaker.voice?.info.locale?.slice(0, 2)] ?? LATIN;
  const extra = [...new Set(profile.settings.extraKeys.replace(/\s/g, "") || ACCENTS.get(letters))];
  const rows = [];
  while (extra.length) rows.push(extra.splice(0, ROW_LENGTH));
  return [letters, SIGNS, rows];
}

function draw() {
  const key = (sign) => {
    const shown = shifted && sign.toUpperCase().length === sign.length ? sign.toUpperCase() : sign;
    return button(shown, () => type(shown));
  };
  const next = (page + 1) % PAGE_NAMES.length;
  const turn = () => {
    page = next;
    draw();
  };
  const rows = pages()[page].map((signs) => [...signs].map(key));
  rows.at(-1).unshift(button("⇧", shift, { "aria-label": "Shift", "aria-pressed": shifted }));
  rows
    .at(-1)
    .push(button("⌫", () => erase(/.$/su), { "aria-label": "Backspace", "data-repeats": "" }));
  rows.push([
    button(PAGE_NAMES[next], turn, { className: "wide" }),
    key(","),
    button("Space", () => type(" "), { className: "space" }),
    key("."),
    button("⌫ word", () => erase(/\S*\s*$/), { className: "wide", "aria-label": "Delete a word" }),
    button("Enter", enter, { className: "wide primary" }),
  ]);
  refill(
    $("keyboard"),
    rows.map((keys) => element("div", {}, ...keys)),
  );
}

export function showKeyboard(shown) {
  $("keyboard").hidden = !shown;
  $("keys").setAttribute("aria-pressed", shown);
  if (shown) target().scrollIntoView({ block: "nearest" });
}

export function startKeyboard() {
  keepCaret($("keyboard"));
  $("keys").onclick = () => showKeyboard($("keyboard").hidden);
  document.addEventListener("focusin", (event) => {
    if (event.target.matches(FIELDS)) useField(event.target);
  });
  document.addEventListener("click", (event) => {
    if (offered && event.target.matches(FIELDS)) showKeyboard(true);
  });
  document.addEventListener("panel", () => {
    if ($("panels").clientHeight < PANEL_PIXELS) showKeyboard(false);
  });
  speaker.addEventListener("voice", draw);
  watch(["settings"], () => {
    const { keyboard, access } = profile.settings;
    const wanted = keyboard || access !== "direct";
    if (wanted !== offered) showKeyboard(wanted && $("settings").hidden && innerHeight > 800);
    offered = wanted;
    $("keys").hidden = !offered;
    // This keeps the device's own keyboard down.
    for (const one of document.querySelectorAll(FIELDS)) one.inputMode = offered ? "none" : "";
    draw();
  });
}

// What dwell and scanning can press, and how.
export const TARGETS = `button, ${FIELDS}`;

export function press(control) {
  if (control.matches(FIELDS) && control !== document.activeElement) {
    control.focus();
    control.setSelectionRange(control.value.length, control.value.length);
  }
  control.click();
}
