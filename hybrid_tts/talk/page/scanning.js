// Scanning with one switch. The mark moves over the page's areas, then over the rows of the one
// that is picked, then over that row's buttons. After a pass with no press, it goes back up.

import { $, isShown } from "./dom.js";
import { FIELDS, TARGETS, press } from "./keyboard.js";
import { wakeSound } from "./speaker.js";
import { profile, watch } from "./store.js";

// More rows than this are first scanned in blocks.
const MAX_ROWS = 7;
// The first step of a pass is longer, as the eye has to find it.
const FIRST_STEP = 1.5;
// A second press this soon is the switch bouncing.
const BOUNCE_MS = 120;
// The scan waits this long after a helper touches the page, as it would scroll from under them.
const HELPER_MS = 5000;

// The levels that have been entered, each {choices, at}. A choice is a list of controls.
let levels = [];
let area = null;
let marked = [];
let timer = null;
let lastPress = -Infinity;

const isOn = () => profile.settings.access === "scan";
const inPanel = (holder) => $("panels").contains(holder);

function controlsIn(holder) {
  const controls = holder.matches(TARGETS) ? [holder] : [...holder.querySelectorAll(TARGETS)];
  return controls.filter(isShown);
}

function areas() {
  const scope = document.querySelector("dialog[open]") ?? document;
  return [...scope.querySelectorAll("[data-scan]")].filter((one) => controlsIn(one).length);
}

function divide(controls) {
  const rows = [];
  let bottom = -Infinity;
  for (const control of controls) {
    const box = control.getBoundingClientRect();
    if (box.top + box.height / 2 > bottom) rows.push([]);
    rows.at(-1).push(control);
    bottom = box.bottom;
  }
  if (rows.length === 1) return controls.map((control) => [control]);
  if (rows.length <= MAX_ROWS) return rows;
  const size = Math.ceil(Math.sqrt(rows.length));
  const blocks = [];
  while (rows.length) blocks.push(rows.splice(0, size).flat());
  return blocks;
}

function enter(holder) {
  area = holder;
  const choices = divide(controlsIn(area));
  // Suggestions are the keyboard's first row, so that typing need not leave it.
  const suggestions = area === $("keyboard") ? controlsIn($("suggestions")) : [];
  levels = [{ choices: suggestions.length ? [suggestions, ...choices] : choices, at: 0 }];
}

function mark(controls) {
  for (const control of marked) control.classList.remove("scanned");
  marked = controls;
  for (const control of marked) control.classList.add("scanned");
}

function show(steps = 1) {
  clearTimeout(timer);
  if (!isOn()) return mark([]);
  const all = areas();
  const chosen = () => levels.at(-1).choices[levels.at(-1).at];
  if (!all.includes(area)) [area, levels] = [all[0], []];
  if (levels.length && !chosen().some(isShown)) levels = [];
  if (!levels.length && all.length === 1) enter(area);
  mark(levels.length ? chosen().filter(isShown) : controlsIn(area));
  for (const control of [marked.at(-1), marked[0]]) control.scrollIntoView({ block: "nearest" });
  timer = setTimeout(step, steps * 1000 * profile.settings.scanSeconds);
}

function step() {
  const level = levels.at(-1);
  if (!level) {
    const all = areas();
    area = all[(all.indexOf(area) + 1) % all.length];
  } else if (++level.at === level.choices.length) {
    levels.pop();
  }
  show();
}

// Go on from where the person is most likely to want next.
function continueAfter(control, home) {
  const typing = control.matches(FIELDS) || [$("keyboard"), $("suggestions")].includes(home);
  if (control.matches("[data-repeats]") && isShown(control)) return;
  levels = [];
  if (typing && isShown($("keyboard"))) enter($("keyboard"));
  else if (home === $("groups")) area = $("board");
  else if (inPanel(home) && areas().includes(home)) area = home;
  else if (inPanel(home) || control.matches("[data-panel]")) area = areas().find(inPanel);
  else area = null;
}

function pick() {
  if (performance.now() - lastPress < BOUNCE_MS) return;
  lastPress = performance.now();
  wakeSound();
  const controls = marked.filter(isShown);
  if (controls.length === 1) {
    const home = controls[0].closest("[data-scan]");
    press(controls[0]);
    continueAfter(controls[0], home);
  } else if (!levels.length) {
    enter(area);
  } else if (controls.length) {
    levels.push({ choices: divide(controls), at: 0 });
  }
  show(FIRST_STEP);
}

function intercept(type, isSwitch, act) {
  const listener = (event) => {
    if (!isOn() || !event.isTrusted || !isSwitch(event)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    if (!event.repeat) act?.();
  };
  addEventListener(type, listener, { capture: true });
}

export function startScanning() {
  const isKey = ({ key }) => key === " " || key === "Enter";
  const isScreen = () => profile.settings.screenSwitch;
  intercept("keydown", isKey, pick);
  intercept("keyup", isKey);
  intercept("click", isScreen, pick);
  intercept("mousedown", isScreen);
  const waitForHelper = () => {
    if (!isOn() || isScreen()) return;
    clearTimeout(timer);
    timer = setTimeout(step, HELPER_MS);
  };
  for (const type of ["pointerdown", "wheel"]) addEventListener(type, waitForHelper);
  let wasOn = false;
  watch(["settings"], () => {
    document.body.classList.toggle("one-switch", isOn() && isScreen());
    if (isOn() === wasOn) return;
    wasOn = isOn();
    [area, levels] = [null, []];
    show(FIRST_STEP);
  });
}
