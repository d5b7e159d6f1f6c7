// The voice of an exported site: the person's file, kept on the device, or the starter.

import { $, ask, button, chooseFile, onFile, refill } from "./dom.js";
import { askToPersist } from "./installation.js";
import { dismiss, notify } from "./notice.js";
import { speaker, useMessages, useVoice } from "./speaker.js";
import * as store from "./store.js";

const LOADING_LOCK = "hybrid-tts-talk:loading";
const NO_ENGINE = "The speech engine could not be fetched. Connect to the network, then reload.";

// A source is {kind: "own" | "starter" | "new", name, read}.
let starter = null;
let own = null;
let inUse = null;
let work = Promise.resolve();

// One voice loads at a time.
function inTurn(job) {
  const done = work.then(job);
  work = done.catch(() => {});
  return done.finally(showChoices);
}

const keptVoice = (name) => ({ kind: "own", name, read: store.readVoice });

// The note outlives the tab only if loading kills it. The lock tells other tabs that it lives.
async function watchingForCrash({ kind, name }, job) {
  const note = () => store.writeNote("loading", JSON.stringify({ kind, name }));
  const clear = () => store.writeNote("loading", null);
  const watched = () => {
    note();
    addEventListener("pagehide", clear);
    return job().finally(() => {
      removeEventListener("pagehide", clear);
      clear();
    });
  };
  let started = null;
  const start = () => (started ??= watched());
  // A browser that refuses storage refuses locks.
  return navigator.locks?.request(LOADING_LOCK, { mode: "shared" }, start).catch(start) ?? start();
}

async function lastCrash() {
  const locks = await navigator.locks?.query().catch(() => null);
  if (locks?.held.some(({ name }) => name === LOADING_LOCK)) return null;
  return JSON.parse(store.readNote("loading"));
}

function unload(status) {
  const { voice } = speaker;
  useVoice(null, status);
  voice?.close();
  inUse = null;
  delete document.body.dataset.voice;
}

// Resolves to the voice, or to null once the reason is shown.
async function load(source) {
  // A tablet may not have the memory for two voices.
  unload("Loading the voice…");
  $("welcome").hidden = true;
  const onProgress = ({ step, fraction }) =>
    useVoice(null, `${step}… ${Math.round(100 * (fraction ?? 0))}%`);
  try {
    return await watchingForCrash(source, async () => {
      const engine = import("./hybrid-tts.js").catch(() => Promise.reject(new Error(NO_ENGINE)));
      const [{ loadVoice }, blob] = await Promise.all([engine, source.read()]);
      return loadVoice(blob, { onProgress });
    });
  } catch (error) {
    const actions = source.kind === "new" ? {} : { "Try again": () => choose(source) };
    notify("voice", `“${source.name}” did not open. ${error.message}`, { actions });
    unload("No voice is open.");
    return null;
  }
}

function adopt(source, voice) {
  inUse = source;
  useVoice(voice, source === starter ? "Ready, with the starter voice." : "Ready.");
  document.body.dataset.voice = source.name;
}

async function use(source) {
  const voice = await load(source);
  if (voice) adopt(source, voice);
}

function choose(source) {
  dismiss("voice");
  store.writeNote("voice", source.kind);
  return inTurn(() => use(source));
}

// A file is kept only once it has loaded, so a bad one never replaces a good one.
async function openFile(file) {
  dismiss("voice");
  const before = inUse;
  const name = file.name.replace(/(.)\.voice$/i, "$1");
  const source = { kind: "new", name, read: async () => file };
  const voice = await load(source);
  if (!voice) return before && use(before);
  try {
    await watchingForCrash(source, () => store.keepVoice(name, file));
    own = keptVoice(name);
    store.writeNote("voice", "own");
    askToPersist();
    adopt(own, voice);
  } catch (error) {
    const remedy = `${store.storageRemedy(error)} Then open the file again.`;
    notify("voice", `“${name}” speaks now, but could not be kept for next time. ${remedy}`);
    adopt(source, voice);
  }
}

async function remove() {
  const question = `Remove “${own.name}” from this device? You will need its file to use it again.`;
  if (!(await ask(question, "Remove"))) return;
  await inTurn(async () => {
    await store.forgetVoice();
    if (inUse === own) unload("No voice is open.");
    if (!inUse) useMessages([]);
    own = null;
  });
}

function showChoices() {
  $("welcome").hidden = Boolean(inUse);
  const kept = own ? `“${own.name}” is kept on this device.` : "No voice file is kept here.";
  const using = inUse === starter ? "The starter voice is in use." : "";
  $("voice-note").textContent = `${using} ${kept}`;
  const choices = [
    button("Open a voice file", () => chooseFile($("voice-file"))),
    own && inUse !== own && button(`Use “${own.name}”`, () => choose(own)),
    inUse !== starter && button("Use the starter voice", () => choose(starter)),
    own && button("Remove my voice", remove, { className: "danger" }),
  ];
  refill($("voice-choices"), choices.filter(Boolean));
}

async function resume() {
  // Refused storage has been reported with the profile.
  const name = await store.keptVoiceName().catch(() => undefined);
  if (name !== undefined) own = keptVoice(name);
  const source = store.readNote("voice") === "starter" ? starter : own;
  const crash = await lastCrash();
  useVoice(null, "No voice is open.");
  if (crash) {
    const again = crash.kind === source?.kind;
    notify(
      "voice",
      `The page closed while “${crash.name}” was loading, so it may be too large for this device. ` +
        "Close other apps, or make a smaller file with “hybrid-tts pack --small”.",
      { actions: again ? { "Try again": () => choose(source) } : {} },
    );
    if (again) return;
    store.writeNote("loading", null);
  }
  if (source) await use(source);
}

export function startDeviceVoice(site) {
  const read = async () => {
    const response = await fetch(site.starter).catch(() => null);
    if (!response?.ok) throw new Error("It could not be fetched. Connect to the network.");
    return response.blob();
  };
  starter = { kind: "starter", name: "starter", read };
  $("welcome-open").onclick = () => chooseFile($("voice-file"));
  $("welcome-starter").onclick = () => choose(starter);
  speaker.addEventListener("failure", ({ detail }) => {
    const source = inUse;
    if (detail.code === "engine" && source) inTurn(() => use(source));
  });
  const resumed = inTurn(resume);
  onFile($("voice-file"), (file) => inTurn(() => openFile(file)));
  return resumed;
}
