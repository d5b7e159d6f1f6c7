// Groups to and from the Open Board Format: one board in an .obf, or several in an .obz.

import { count } from "./dom.js";
import { newId, newPhrase } from "./groups.js";
import { parseJson } from "./profile.js";
import { openZip, writeZip } from "./zip.js";

const FORMAT = "open-board-0.1";
const MAX_BYTES = 64 * 2 ** 20;
const MAX_BOARDS = 1000;
const MAX_BUTTONS = 20_000;
const NOT_BOARDS = "This is not an Open Board Format file. Choose an .obf or .obz file.";
const TOO_LARGE =
  "These boards are too large. Export fewer at a time: the limits are 1,000 boards, " +
  "20,000 buttons, and 64 MB apart from picture files.";
// What can be left out, as one and as several.
const OMISSIONS = {
  picture: ["picture"],
  sound: ["sound"],
  colour: ["button's colours", "buttons' colours"],
  action: ["action, such as spelling or clearing", "actions, such as spelling or clearing"],
  link: ["link to a board that is not in the file", "links to boards that are not in the file"],
  button: ["button with nothing to say", "buttons with nothing to say"],
  hidden: ["hidden button"],
  board: ["board that could not be read", "boards that could not be read"],
};

const listOf = (value) => (Array.isArray(value) ? value : []);
// Real files have numbers where the specification asks for strings.
const textOf = (value) => (["string", "number"].includes(typeof value) ? String(value).trim() : "");
const isBoard = (board) => Array.isArray(board?.buttons);
const plainPath = (path) => textOf(path).replace(/^\.?\//, "");

// The archive's boards by their paths, the root first.
async function unpack(file, omit) {
  const files = await openZip(file);
  const names = [...files.keys()].filter((name) => !name.startsWith("__MACOSX/"));
  // A folder that was zipped by hand has its name before every path.
  const manifestName = names.find((name) => /^([^/]+\/)?manifest\.json$/.test(name));
  const folder = manifestName?.slice(0, -"manifest.json".length) ?? "";
  let bytes = 0;
  const read = async (path) => {
    const entry = files.get(folder + path);
    if ((bytes += entry?.size ?? 0) > MAX_BYTES) throw new Error(TOO_LARGE);
    return entry && parseJson(await entry.read());
  };
  const manifest = await read("manifest.json");
  const listed = [manifest?.root, ...Object.values(manifest?.paths?.boards ?? {})].map(plainPath);
  const found = names.filter((name) => name.startsWith(folder) && /\.obf$/i.test(name));
  const paths = new Set([...listed, ...found.map((name) => name.slice(folder.length))]);
  paths.delete("");
  if (paths.size > MAX_BOARDS) throw new Error(TOO_LARGE);
  const boards = new Map();
  for (const path of paths) {
    const board = await read(path);
    if (!isBoard(board)) omit("board");
    else if (!board.ext_hybrid_tts_index) boards.set(path, board);
  }
  return boards;
}

// In the grid's reading order, and then any that the grid lacks.
function inOrder(board) {
  const buttons = board.buttons.filter((button) => button && typeof button === "object");
  const byId = new Map(buttons.map((button) => [textOf(button.id), button]));
  byId.delete("");
  const placed = listOf(board.grid?.order)
    .flat()
    .map((id) => byId.get(textOf(id)));
  return [...new Set([...placed.filter(Boolean), ...buttons])];
}

function readPhrases(board, findGroup, omit) {
  const locale = textOf(board.locale);
  const strings = board.strings?.[locale] ?? board.strings?.[locale.split(/[-_]/)[0]];
  const local = (value) => textOf(strings?.[textOf(value)]) || textOf(value);
  return inOrder(board).flatMap((button) => {
    if (button.hidden) return omit("hidden");
    if (textOf(button.image_id)) omit("picture");
    if (textOf(button.sound_id)) omit("sound");
    if (button.background_color || button.border_color) omit("colour");
    const [label, spoken] = [local(button.label), local(button.vocalization)];
    const target = button.load_board && findGroup(button.load_board);
    // Some apps put the action where the speech belongs.
    const disguised = /^(:[a-z_]+|\+\S{1,3})$/i.test(spoken);
    const acts = disguised || button.action || listOf(button.actions).length;
    if (acts) omit("action");
    if (button.load_board && !target) omit("link");
    // The label of a link or an action is not speech.
    const text = acts || button.load_board ? (disguised ? "" : spoken) : spoken || label;
    if (!text && !target) return acts || button.load_board ? [] : omit("button");
    return newPhrase({
      text,
      label: label === text && text ? "" : label || (text ? "" : target.name),
      tone: textOf(button.ext_hybrid_tts_tone),
      link: target?.id ?? "",
    });
  });
}

// Resolves to the file's boards as groups, and phrases that count what was left out.
export async function readBoards(file) {
  const omitted = {};
  const omit = (kind) => {
    omitted[kind] = (omitted[kind] ?? 0) + 1;
    return [];
  };
  let boards;
  if ((await file.slice(0, 2).text()) === "PK") {
    boards = await unpack(file, omit);
  } else {
    if (file.size > MAX_BYTES) throw new Error(TOO_LARGE);
    const board = parseJson(new Uint8Array(await file.arrayBuffer()));
    boards = new Map(isBoard(board) ? [[file.name, board]] : []);
  }
  if (!boards.size) throw new Error(NOT_BOARDS);
  const buttons = [...boards.values()].reduce((sum, board) => sum + board.buttons.length, 0);
  if (buttons > MAX_BUTTONS) throw new Error(TOO_LARGE);

  const [byPath, byId] = [new Map(), new Map()];
  for (const [path, board] of boards) {
    const name = textOf(board.name) || path.replace(/^.*\/|\.obf$/gi, "");
    byPath.set(path, { id: newId(), name });
    if (textOf(board.id)) byId.set(textOf(board.id), byPath.get(path));
  }
  const findGroup = ({ path, id }) => byPath.get(plainPath(path)) ?? byId.get(textOf(id));
  const groups = [...boards].map(([path, board]) => ({
    ...byPath.get(path),
    phrases: readPhrases(board, findGroup, omit),
  }));
  const kinds = Object.keys(OMISSIONS).filter((kind) => omitted[kind]);
  return { groups, leftOut: kinds.map((kind) => count(omitted[kind], ...OMISSIONS[kind])) };
}

// `links` maps the ids of the exported groups to their {id, name, path}.
function writeBoard({ name, phrases }, id, locale, links) {
  const kept = phrases.filter(({ text, link }) => text || links.has(link));
  const buttons = kept.map(({ text, label, tone, link }, index) => ({
    id: `${id}-${index + 1}`,
    label: label || text,
    vocalization: (label || links.has(link)) && text ? text : undefined,
    load_board: links.get(link),
    ext_hybrid_tts_tone: tone || undefined,
  }));
  const columns = Math.max(1, Math.ceil(Math.sqrt(buttons.length)));
  const rows = Math.max(1, Math.ceil(buttons.length / columns));
  const order = Array.from({ length: rows }, (_, row) =>
    Array.from({ length: columns }, (_, column) => buttons[row * columns + column]?.id ?? null),
  );
  const grid = { rows, columns, order };
  return { format: FORMAT, id, locale, name, buttons, grid, images: [], sounds: [] };
}

const asJson = (value) => JSON.stringify(value, null, 1);

export function writeObf(group, locale) {
  const board = writeBoard(group, newId(), locale, new Map());
  return new Blob([asJson(board)], { type: "application/octet-stream" });
}

// Other apps start from one board, so the root is an index of the groups.
export function writeObz(groups, locale) {
  const place = (name, id = newId()) => ({ id, name, path: `boards/${id}.obf` });
  const links = new Map(groups.map(({ id, name }) => [id, place(name)]));
  const root = place("Groups");
  const phrases = groups.map(({ id, name }) => newPhrase({ label: name, link: id }));
  const index = writeBoard({ name: root.name, phrases }, root.id, locale, links);
  const boards = Object.fromEntries([root, ...links.values()].map(({ id, path }) => [id, path]));
  const paths = { boards, images: {}, sounds: {} };
  const files = {
    "manifest.json": asJson({ format: FORMAT, root: root.path, paths }),
    [root.path]: asJson({ ...index, ext_hybrid_tts_index: true }),
  };
  for (const group of groups) {
    const { id, path } = links.get(group.id);
    files[path] = asJson(writeBoard(group, id, locale, links));
  }
  return writeZip(files);
}
