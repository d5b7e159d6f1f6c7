// Downloading the voice.

import { call } from "./api.js";
import { all, byId, on, onState, saveAs, say, state } from "./shell.js";

// It goes into commands that the user copies, so it has no character that a shell reads.
const stem = () => state.name.replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "") || "my";

async function download(path, name) {
  say("Packing…");
  const file = await (await call(`api/${path}`)).blob();
  saveAs(name, file);
  say(`Downloading ${name}, ${(file.size / 1e6).toFixed(1)} MB.`);
}

onState(() => {
  for (const element of all(".file")) element.textContent = `${stem()}.voice`;
  byId("privacy").textContent = state.privacy;
  byId("dispatcher").textContent = state.dispatcher;
  byId("exporting").hidden = !state.messages.length;
});
on("download", "click", () => download("download", `${stem()}.voice`));
on("download-small", "click", () => download("download?small=true", `${stem()}-small.voice`));
on("download-messages", "click", () => download("messages/download", `${stem()}-messages.zip`));
