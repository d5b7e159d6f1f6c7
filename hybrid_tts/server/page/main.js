// The form, and the one request that runs at a time.

import { KeyNeeded, call, useKey } from "./api.js";
import { Result } from "./result.js";

const SLOW_MS = 2000;
const SAMPLE = "Type a sentence here, and watch each of its words light up as it is spoken.";

const byId = (id) => document.getElementById(id);

let catalogue = null;
let results = [];
let running = null;
let retry = null;

function showBusy(busy) {
  if (!busy && document.activeElement === byId("cancel")) byId("speak").focus();
  byId("cancel").hidden = !busy;
  byId("status").classList.toggle("busy", busy);
  byId("results").setAttribute("aria-busy", busy);
}

// Run `work(signal, report)` in place of any running work. It returns its closing status.
async function run(work) {
  running?.abort();
  const controller = (running = new AbortController());
  let timer;
  const report = (doing, ifSlow = "") => {
    clearTimeout(timer);
    byId("status").textContent = doing;
    timer = setTimeout(() => byId("status").append(` ${ifSlow}`), SLOW_MS);
  };
  byId("error").textContent = "";
  showBusy(true);
  let status = "";
  try {
    status = await work(controller.signal, report);
  } catch (error) {
    if (controller.signal.aborted) status = "Cancelled.";
    else showError(error, work);
  }
  clearTimeout(timer);
  if (running !== controller) return;
  running = null;
  byId("status").textContent = status;
  showBusy(false);
}

function showError(error, work) {
  byId("error").textContent = error.message;
  if (!(error instanceof KeyNeeded)) return;
  retry = work;
  byId("unlock").hidden = false;
  byId("key").focus();
  byId("key").select();
}

async function loadCatalogue(signal, report) {
  report("Loading the voices…");
  catalogue = await (await call("api/voices", signal)).json();
  const options = (names) => names.map((name) => new Option(name, name));
  byId("voice").replaceChildren(...options(catalogue.voices.map((voice) => voice.name)));
  byId("voice").value = catalogue.default;
  byId("mode").replaceChildren(...options(catalogue.modes));
  byId("other-mode").replaceChildren(new Option("nothing", ""), ...options(catalogue.modes));
  offerSample();
  return "";
}

// An empty box speaks its placeholder, a sentence in the voice's language.
function offerSample() {
  const voice = catalogue.voices.find(({ name }) => name === byId("voice").value);
  byId("text").placeholder = voice.locale.startsWith("en") ? SAMPLE : voice.sample;
  showSettings();
}

function excessCharacters() {
  return Array.from(byId("text").value).length - catalogue.max_characters;
}

function showSettings() {
  const pitch = byId("pitch").valueAsNumber;
  const values = {
    rate: `${byId("rate").valueAsNumber.toFixed(2)}×`,
    pitch: `${pitch > 0 ? "+" : ""}${pitch} semitone${Math.abs(pitch) === 1 ? "" : "s"}`,
  };
  for (const [id, value] of Object.entries(values)) {
    byId(`${id}-value`).textContent = value;
    byId(id).setAttribute("aria-valuetext", value);
  }
  if (!catalogue) return;
  const [excess, limit] = [excessCharacters(), catalogue.max_characters];
  byId("count").textContent = `${limit + excess} of ${limit} characters`;
  byId("text").setAttribute("aria-invalid", excess > 0);
  const voice = catalogue.voices.find(({ name }) => name === byId("voice").value);
  const language = new Intl.DisplayNames("en", { type: "language" }).of(voice.locale);
  const facts = [`This voice speaks ${language} at ${voice.sample_rate / 1000} kHz`, voice.description];
  byId("text").lang = voice.locale;
  byId("about-voice").textContent = facts.filter(Boolean).join(" · ");
  for (const id of ["mode", "other-mode"]) {
    const about = catalogue.about_modes[byId(id).value];
    byId(`about-${id}`).textContent = about ? `${byId(id).value}: ${about}` : "";
  }
  const asked = readForm().map((request) => JSON.stringify(request));
  for (const result of results) result.showIfCurrent(asked.includes(JSON.stringify(result.request)));
}

function checkText() {
  const isBlank = !(byId("text").value || byId("text").placeholder).trim();
  if (!isBlank && excessCharacters() <= 0) return;
  byId("text").focus();
  const tooLong = `The text is too long. Shorten it to ${catalogue.max_characters} characters.`;
  throw new Error(isBlank ? "Type some text first." : tooLong);
}

// A request for each chosen mode.
function readForm() {
  const text = byId("text").value || byId("text").placeholder;
  const modes = new Set([byId("mode").value, byId("other-mode").value].filter(Boolean));
  return Array.from(modes, (mode) => ({
    text,
    mode,
    voice: byId("voice").value,
    rate: byId("rate").valueAsNumber,
    pitch: byId("pitch").valueAsNumber,
    ssml: byId("ssml").checked,
  }));
}

async function speak(signal, report) {
  if (!catalogue) await loadCatalogue(signal, report);
  checkText();
  const requests = readForm();
  const speeches = [];
  for (const request of requests) {
    report(`Making speech in ${request.mode}…`, "A mode's first use can take half a minute.");
    speeches.push(await (await call("api/speak", signal, request)).json());
  }
  if (byId("results").contains(document.activeElement)) byId("speak").focus();
  for (const result of results) result.remove();
  results = requests.map((request, index) => new Result(request, speeches[index], explain));
  for (const { card } of results) card.querySelector(".transcript").lang = byId("text").lang;
  byId("results").append(...results.map((result) => result.card));
  showSettings(); // the form may have changed meanwhile
  playInTurn(...results);
  const [warning] = speeches.flatMap((speech) => speech.warnings);
  if (warning) return `Not all was spoken as written. ${warning}`;
  return `Ready: ${requests.map((request) => request.mode).join(", then ")}.`;
}

// The second follows the first, unless the user has paused it meanwhile.
function playInTurn(first, second) {
  first.audio.addEventListener("pause", () => first.audio.ended && second?.play(), { once: true });
  first.play();
}

function explain(result) {
  run(async (signal, report) => {
    report(`Explaining ${result.request.mode}…`, "The first one can take half a minute.");
    result.openExplanation(await (await call("api/explain", signal, result.request)).text());
    return "The explanation is ready.";
  });
}

function pauseOthers({ target }) {
  for (const { audio } of results) if (audio !== target) audio.pause();
}

byId("results").addEventListener("play", pauseOthers, { capture: true });
byId("results").addEventListener("click", ({ target }) => target.matches(".again") && run(speak));
byId("request").addEventListener("input", showSettings);
byId("voice").addEventListener("change", offerSample);
byId("cancel").addEventListener("click", () => running?.abort());
byId("request").addEventListener("submit", (event) => {
  event.preventDefault();
  run(speak);
});
byId("unlock").addEventListener("submit", (event) => {
  event.preventDefault();
  useKey(byId("key").value);
  byId("unlock").hidden = true;
  byId("text").focus();
  run(retry);
});
document.addEventListener("keydown", (event) => {
  if (event.repeat || event.isComposing) return;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run(speak);
  } else if (event.key === "Escape") {
    running?.abort();
    for (const { audio } of results) audio.pause();
  }
});

showSettings();
run(loadCatalogue);
