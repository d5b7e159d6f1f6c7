// All that the person made: its defaults, its limits, and the backup file that holds it.

export const RANGES = {
  rate: { least: 0.5, most: 2, step: 0.05 },
  pitch: { least: -6, most: 6, step: 0.5 },
  volume: { least: 0.2, most: 4, step: 0.2 },
  dwellSeconds: { least: 0.4, most: 5, step: 0.2 },
  scanSeconds: { least: 0.4, most: 6, step: 0.2 },
};

export const DEFAULTS = {
  settings: {
    rate: 1,
    pitch: 0,
    volume: 1,
    speakSentences: false,
    addPhrases: false,
    keepHistory: true,
    // Null follows the device.
    contrast: null,
    keyboard: false,
    extraKeys: "",
    access: "direct",
    dwellSeconds: 1.2,
    scanSeconds: 1.4,
    screenSwitch: false,
  },
  // [{id, name, phrases: [{id, text, label, tone, link}]}], or null until one is changed.
  // `link` is the id of a group that the button opens.
  groups: null,
  // [{word, saidAs}]
  pronunciations: [],
  // [{text, tone}], newest first
  history: [],
};

const FORMAT = "hybrid-tts-talk";
const VERSION = 1;
const MAX_BYTES = 64 * 2 ** 20;
const DAMAGED = "This backup is damaged, and nothing was changed. Choose another copy.";
const NOT_A_BACKUP =
  "This is not a whole backup from this page. Choose a file that “Save a backup” made.";

export function writeBackup(profile) {
  const text = JSON.stringify({ format: FORMAT, version: VERSION, ...profile }, null, 1);
  return new Blob([text], { type: "application/json" });
}

// JSON as editors save it: UTF-8, or UTF-16 with a byte order mark. Undefined if it is not JSON.
export function parseJson(bytes) {
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  try {
    return JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    return undefined;
  }
}

export async function readBackup(file) {
  if (file.size > MAX_BYTES) throw new Error(NOT_A_BACKUP);
  const backup = parseJson(new Uint8Array(await file.arrayBuffer()));
  if (backup?.format !== FORMAT) throw new Error(NOT_A_BACKUP);
  if (backup.version > VERSION) {
    throw new Error("A newer version of this page made this backup. Update the page first.");
  }
  check(backup.version === VERSION);
  return {
    settings: readSettings(backup.settings),
    groups: backup.groups === null ? null : readGroups(backup.groups),
    pronunciations: readRows(backup.pronunciations, ["word", "saidAs"]),
    history: readRows(backup.history, ["text", "tone"]),
  };
}

function check(holds) {
  if (!holds) throw new Error(DAMAGED);
}

function readRows(rows, fields) {
  check(Array.isArray(rows));
  return rows.map((row) => {
    check(fields.every((field) => typeof row?.[field] === "string"));
    return Object.fromEntries(fields.map((field) => [field, row[field]]));
  });
}

function readGroups(stored) {
  const groups = readRows(stored, ["id", "name"]).map((group, index) => ({
    ...group,
    phrases: readRows(stored[index].phrases, ["id", "text", "label", "tone", "link"]),
  }));
  const ids = groups.flatMap((group) => [group, ...group.phrases]).map(({ id }) => id);
  check(new Set(ids).size === ids.length);
  return groups;
}

function readSettings(stored) {
  check(stored && typeof stored === "object");
  const settings = {};
  for (const [name, usual] of Object.entries(DEFAULTS.settings)) {
    const value = stored[name] ?? usual;
    check(value === usual || typeof value === typeof (usual ?? false));
    if (name in RANGES) check(value >= RANGES[name].least && value <= RANGES[name].most);
    settings[name] = value;
  }
  check(["direct", "dwell", "scan"].includes(settings.access));
  return settings;
}
