// What the device keeps. Layout 1 of the IndexedDB database has three stores:
//   records  each part of the profile under its name, and a {name} under "voice" and "starter"
//   voice    the person's voice, in numbered ArrayBuffers, as some browsers cannot keep a Blob
//   starter  likewise, a copy of the starter that opens sooner
// Notes, which must be written at once, are in Web Storage.

import { dismiss, notify } from "./notice.js";
import { DEFAULTS } from "./profile.js";

const NAME = "hybrid-tts-talk";
const LAYOUT = 1;
const PIECE_BYTES = 8 * 2 ** 20;
const PARTS = Object.keys(DEFAULTS);

export const profile = { ...DEFAULTS };

const watchers = Object.fromEntries(PARTS.map((part) => [part, []]));
const otherTabs = new BroadcastChannel(NAME);
// Changes are functions, applied to what is stored when they are written. So tabs do not overwrite
// each other, and a change that could not be written is tried again with the next.
const unsaved = [];
let saving = Promise.resolve();
let connection = null;
let hasWarned = false;

const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function connect() {
  const request = indexedDB.open(NAME, LAYOUT);
  request.onupgradeneeded = () => {
    for (const name of ["records", "voice", "starter"]) request.result.createObjectStore(name);
  };
  const database = await result(request);
  database.onversionchange = () => database.close();
  return database;
}

async function transact(names, mode, work) {
  let transaction;
  try {
    transaction = (await (connection ??= connect())).transaction(names, mode);
  } catch {
    // Safari drops the connection of a page that was in the background.
    transaction = (await (connection = connect())).transaction(names, mode);
  }
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new Error("Storage was interrupted."));
  });
  const worked = work(...names.map((name) => transaction.objectStore(name))).catch((error) => {
    if (!transaction.error) transaction.abort();
    throw error;
  });
  return (await Promise.all([worked, ended]))[0];
}

function applied(changes, parts) {
  const changed = { ...parts };
  for (const edits of changes) {
    for (const [part, edit] of Object.entries(edits)) changed[part] = edit(changed[part], changed);
  }
  return changed;
}

function show(parts) {
  const changed = PARTS.filter(
    (part) =>
      parts[part] !== profile[part] &&
      JSON.stringify(parts[part]) !== JSON.stringify(profile[part]),
  );
  for (const part of changed) profile[part] = parts[part];
  for (const watcher of new Set(changed.flatMap((part) => watchers[part]))) watcher();
}

async function exchange() {
  const changes = [...unsaved];
  const mode = changes.length ? "readwrite" : "readonly";
  const stored = await transact(["records"], mode, async (records) => {
    const values = await Promise.all(PARTS.map((part) => result(records.get(part))));
    const before = Object.fromEntries(
      PARTS.map((part, at) => [part, values[at] ?? DEFAULTS[part]]),
    );
    before.settings = { ...DEFAULTS.settings, ...before.settings };
    const after = applied(changes, before);
    for (const part of PARTS) if (after[part] !== before[part]) records.put(after[part], part);
    return after;
  });
  unsaved.splice(0, changes.length);
  show(applied(unsaved, stored));
  if (changes.length) otherTabs.postMessage("changed");
}

// Write this tab's changes, and take in those of others. Resolves to whether that worked.
export function synchronise() {
  saving = saving.then(exchange).then(
    () => {
      dismiss("storage");
      hasWarned = false;
      return true;
    },
    (error) => {
      // Each phrase adds to the history, and must not bring the warning back.
      if (hasWarned && Object.keys(unsaved.at(-1) ?? {}).join() === "history") return false;
      hasWarned = true;
      const remedy = storageRemedy(error);
      notify("storage", `Changes last only until this page closes, so save a backup. ${remedy}`);
      return false;
    },
  );
  return saving;
}

otherTabs.onmessage = synchronise;

export function storageRemedy(error) {
  if (error?.name === "QuotaExceededError") return "The device's storage is full. Free some space.";
  if (error?.name === "VersionError") return "A newer version of this page is in use. Reload.";
  return "The browser refused storage. Leave private browsing, or let this site keep data.";
}

// `edits` maps parts of the profile to functions (part, profile) that return a new part.
// They are written together or not at all.
export function change(edits) {
  unsaved.push(edits);
  show(applied([edits], profile));
  return synchronise();
}

export const changeSettings = (values) => change({ settings: (old) => ({ ...old, ...values }) });

// Call `watcher` now, and whenever one of the parts changes.
export function watch(parts, watcher) {
  for (const part of parts) watchers[part].push(watcher);
  watcher();
}

// A `slot` is "voice" or "starter".
export const keptName = (slot) =>
  transact(["records"], "readonly", async (records) => (await result(records.get(slot)))?.name);

export const readVoice = (slot) =>
  transact([slot], "readonly", async (voice) => new Blob(await result(voice.getAll())));

// One transaction, so that a failure leaves the earlier voice whole.
export async function keepVoice(slot, name, file) {
  const pieces = [];
  for (let start = 0; start < file.size; start += PIECE_BYTES) {
    pieces.push(await file.slice(start, start + PIECE_BYTES).arrayBuffer());
  }
  await transact(["records", slot], "readwrite", async (records, voice) => {
    voice.clear();
    pieces.forEach((piece, index) => voice.put(piece, index));
    records.put({ name }, slot);
  });
}

export const forgetVoice = (slot) =>
  transact(["records", slot], "readwrite", async (records, voice) => {
    voice.clear();
    records.delete(slot);
  });

// A browser that refuses notes refuses the database too, which is reported.
export function readNote(name, area = "localStorage") {
  try {
    return window[area].getItem(`${NAME}:${name}`);
  } catch {
    return null;
  }
}

export function writeNote(name, value, area = "localStorage") {
  try {
    if (value === null) window[area].removeItem(`${NAME}:${name}`);
    else window[area].setItem(`${NAME}:${name}`, value);
  } catch {
    // See readNote.
  }
}
