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

const keptVoice = (name) => ({ kind: "own", name, read: () => store.readVoice("voice") });

// The note outlives the tab only if loading kills it. The lock tells other tabs that it lives.
async function watchingForCrash({ kind, name }, job) {
  const note = () => store.writeNote(`loading-${kind}`, name);
  const clear = () => store.writeNote(`loading-${kind}`, null);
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

// Says so, and resolves to true, if the page died while it loaded a voice of this kind.
async function reportCrash(kind, actions) {
  const locks = await navigator.locks?.query().catch(() => null);
  const name = store.readNote(`loading-${kind}`);
  if (name === null || locks?.held.some((lock) => lock.name === LOADING_LOCK)) return false;
  const message =
    `The page closed while “${name}” was loading, so it may be too large for this device. ` +
    "Close other apps, or build a voice from fewer recordings.";
  notify("voice", message, { actions });
  return true;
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
  // The starter's copy only saves time, so nothing is said if it cannot be kept.
  if (source === starter) await copyStarter(voice).catch(() => {});
}

async function copyStarter(voice) {
  if (!voice) return store.forgetVoice("starter");
  if ((await store.keptName("starter")) === starter.version) return;
  await store.keepVoice("starter", starter.version, await voice.unpacked());
}

// The unpacked voice opens sooner, but takes more room than the file.
async function keep(name, voice, file) {
  try {
    await store.keepVoice("voice", name, await voice.unpacked());
  } catch {
    await store.keepVoice("voice", name, file);
  }
  store.writeNote("loading-own", null);
}

function choose(source) {
  dismiss("voice");
  store.writeNote("voice", source.kind);
  askToPersist();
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
    await watchingForCrash(source, () => keep(name, voice, file));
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
    await store.forgetVoice("voice");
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
  const name = await store.keptName("voice").catch(() => undefined);
  if (name !== undefined) own = keptVoice(name);
  const source = store.readNote("voice") === "starter" ? starter : own;
  useVoice(null, "No voice is open.");
  if (await reportCrash("new")) store.writeNote("loading-new", null);
  if (!source || (await reportCrash(source.kind, { "Try again": () => choose(source) }))) return;
  await use(source);
}

export function startDeviceVoice(site) {
  const read = async () => {
    const copied = await store.keptName("starter").catch(() => null);
    if (copied === site.version) return store.readVoice("starter");
    const response = await fetch(site.starter).catch(() => null);
    if (!response?.ok) throw new Error("It could not be fetched. Connect to the network.");
    return response.blob();
  };
  starter = { kind: "starter", name: "starter", version: site.version, read };
  $("welcome-open").onclick = () => chooseFile($("voice-file"));
  $("welcome-starter").onclick = () => choose(starter);
  speaker.addEventListener("failure", ({ detail }) => {
    const source = inUse;
    // The worker may be gone.
    if (["engine", "too-large"].includes(detail.code) && source) inTurn(() => use(source));
  });
  const resumed = inTurn(resume);
  onFile($("voice-file"), (file) => inTurn(() => openFile(file)));
  return resumed;
}
