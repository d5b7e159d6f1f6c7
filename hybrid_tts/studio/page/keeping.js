// Downloading the voice.

import { call } from "./api.js";
import { all, byId, on, onState, say, state } from "./shell.js";

// It goes into commands that the user copies, so it has no character that a shell reads.
const fileName = () => `${state.name.replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "") || "my"}.voice`;

async function download(isSmall) {
  say("Packing your voice…");
  const file = await (await call(`api/download?small=${isSmall}`)).blob();
  const link = document.createElement("a");
  link.download = isSmall ? fileName().replace(/\.voice$/, "-small.voice") : fileName();
  link.href = URL.createObjectURL(file);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  say(`Downloading ${link.download}, ${(file.size / 1e6).toFixed(1)} MB.`);
}

onState(() => {
  for (const element of all(".file")) element.textContent = fileName();
  byId("privacy").textContent = state.privacy;
  byId("dispatcher").textContent = state.dispatcher;
});
on("download", "click", () => download(false));
on("download-small", "click", () => download(true));
