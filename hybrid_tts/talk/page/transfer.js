// Backups and boards, out to files and in from them.

import { openGroup, showGroup } from "./board.js";
import { $, ask, chooseFile, count, download, onFile } from "./dom.js";
import { editGroups, shownGroups } from "./groups.js";
import { dismiss, notify } from "./notice.js";
import { readBoards, writeObf, writeObz } from "./open-board.js";
import { readBackup, writeBackup } from "./profile.js";
import { speaker } from "./speaker.js";
import { change, profile, synchronise } from "./store.js";

const locale = () => speaker.voice?.info.locale ?? "en";
const buttonsIn = (groups) => groups.reduce((sum, { phrases }) => sum + phrases.length, 0);
const describe = (groups) =>
  `${count(groups.length, "group")} with ${count(buttonsIn(groups), "button")}`;

function save(name, blob, note = "") {
  download(name, blob);
  notify("done", `Look for “${name}” in your downloads. ${note}`, { done: true });
}

async function restore(file) {
  const backup = await readBackup(file);
  if (!backup.settings.keepHistory) backup.history = [];
  const held = [
    backup.groups ? describe(backup.groups) : "the first phrases",
    count(backup.pronunciations.length, "pronunciation"),
  ];
  const question =
    `This backup holds ${held.join(", and ")}. Replace the phrases, pronunciations, ` +
    "settings and history on this device with the backup's?";
  if (!(await ask(question, "Replace"))) return;
  const edits = Object.entries(backup).map(([part, value]) => [part, () => value]);
  if (await change(Object.fromEntries(edits))) {
    notify("done", "The backup is restored.", { done: true });
  }
}

// Boards are added, under new names where needed, so nothing is replaced.
async function importBoards(file) {
  const { groups, leftOut } = await readBoards(file);
  const taken = new Set(shownGroups().map(({ name }) => name));
  for (const group of groups) {
    const { name } = group;
    for (let copy = 2; taken.has(group.name); copy++) group.name = `${name} ${copy}`;
    taken.add(group.name);
  }
  editGroups((all) => [...all, ...groups]);
  showGroup(groups[0].id);
  const omissions = leftOut.length ? ` Left out: ${leftOut.join("; ")}.` : "";
  notify("file", `Added ${describe(groups)}.${omissions}`, { done: !omissions });
}

function offerImport(opener, input, use) {
  opener.onclick = () => chooseFile(input);
  onFile(input, (file) => {
    dismiss("file");
    dismiss("done");
    return use(file).catch((error) =>
      notify("file", `“${file.name}” was not used. ${error.message}`),
    );
  });
}

export function startTransfer() {
  offerImport($("import-backup"), $("backup-file"), restore);
  offerImport($("import-boards"), $("boards-file"), importBoards);
  $("export-backup").onclick = async () => {
    await synchronise();
    save(`talk-backup-${new Date().toLocaleDateString("sv")}.json`, writeBackup(profile));
  };
  const asText = "Recordings are in it as text.";
  $("export-obz").onclick = () =>
    save("talk-boards.obz", writeObz(shownGroups(), locale()), asText);
  $("export-obf").onclick = () => {
    const group = openGroup();
    const links = group.phrases.filter(({ link }) => link).length;
    const note = links ? ` Left out: ${count(links, "link")}, which only an .obz can hold.` : "";
    const name = group.name.replace(/[^\p{L}\p{M}\p{N}]+/gu, "-").slice(0, 60);
    save(`talk-${name}.obf`, writeObf(group, locale()), asText + note);
  };
}
