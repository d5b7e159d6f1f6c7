// Presses what the pointer rests on, for a head mouse or an eye tracker.

import { $ } from "./dom.js";
import { TARGETS, press } from "./keyboard.js";
import { profile, watch } from "./store.js";

const TICK_MS = 40;
// A tremor that leaves a button for less than this does not start the wait again.
const GRACE_MS = 160;

let pointer = null;
let target = null;
let dwelt = 0;
let away = 0;
// Where the last press was. Nothing there is pressed until the pointer has left, whatever appears.
let spent = null;
let resting = false;
let timer = null;

function aimAt(control) {
  target?.classList.remove("dwelling");
  target?.style.removeProperty("--dwelt");
  [target, dwelt, away] = [control, 0, 0];
  target?.classList.add("dwelling");
}

function underPointer() {
  if (!pointer) return null;
  const { x, y } = pointer;
  const control = document.elementFromPoint(x, y)?.closest(TARGETS) ?? null;
  if (spent) {
    const { left, right, top, bottom } = spent.area;
    const inside = x >= left && x <= right && y >= top && y <= bottom;
    spent.away = inside ? 0 : spent.away + TICK_MS;
    if (spent.away > GRACE_MS) spent = null;
    else if (inside && control !== spent.repeats) return null;
  }
  return resting && control !== $("rest") && !control?.closest("dialog") ? null : control;
}

function spend(control) {
  const repeats = control.matches("[data-repeats]") ? control : undefined;
  spent = { area: control.getBoundingClientRect(), repeats, away: 0 };
  aimAt(null);
}

function tick() {
  const control = underPointer();
  if (control !== target) {
    away += TICK_MS;
    if (!target || away > GRACE_MS) aimAt(control);
  } else if (target) {
    [dwelt, away] = [dwelt + TICK_MS, 0];
    const share = dwelt / (1000 * profile.settings.dwellSeconds);
    target.style.setProperty("--dwelt", `${100 * share}%`);
    if (share < 1) return;
    spend(control);
    press(control);
  }
}

function scroll(direction) {
  for (const area of [$("panels"), $("notice"), document.querySelector("main")]) {
    area.scrollBy(0, direction * 0.7 * area.clientHeight);
  }
}

function rest(on) {
  resting = on;
  $("rest").setAttribute("aria-pressed", on);
}

export function startDwell() {
  addEventListener("pointermove", ({ pointerType, clientX: x, clientY: y }) => {
    pointer = pointerType === "touch" ? null : { x, y };
  });
  document.documentElement.addEventListener("pointerleave", () => (pointer = null));
  // A real click is not repeated by the dwell that follows it.
  const clicked = (event) => {
    const control = event.target.closest(TARGETS);
    if (control && event.isTrusted) spend(control);
  };
  addEventListener("click", clicked, { capture: true });
  $("scroll-up").onclick = () => scroll(-1);
  $("scroll-down").onclick = () => scroll(1);
  $("rest").onclick = () => rest(!resting);
  watch(["settings"], () => {
    const on = profile.settings.access === "dwell";
    if (on === (timer !== null)) return;
    $("dwell-tools").hidden = !on;
    clearInterval(timer);
    timer = on ? setInterval(tick, TICK_MS) : null;
    aimAt(null);
    rest(false);
  });
}
