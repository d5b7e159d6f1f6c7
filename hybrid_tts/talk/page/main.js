// Starts the page's parts. site.json says whether the device speaks, or a server.

import { startComposer } from "./composer.js";
import { startDeviceVoice } from "./device-voice.js";
import { $, showPanel } from "./dom.js";
import { startInstallation } from "./installation.js";
import { notify } from "./notice.js";
import { wake } from "./player.js";
import { callForAttention } from "./speaker.js";
import { synchronise } from "./store.js";

const SHORT_PIXELS = 440;

// On iOS the keyboard covers the page, and does not shrink it.
function fitToView() {
  const main = document.querySelector("main");
  const { height, offsetTop, scale } = visualViewport;
  if (Math.abs(scale - 1) > 0.01) return;
  main.style.setProperty("--view-height", `${height}px`);
  main.style.setProperty("--view-top", `${offsetTop}px`);
  main.classList.toggle("short", height < SHORT_PIXELS);
}

async function startVoice() {
  const site = await fetch("site.json").then((response) => response.json()).catch(() => null);
  if (!site) {
    const actions = { "Try again": startVoice };
    notify("voice", "Part of this page did not load. Check the connection.", { actions });
  } else if (site.api) {
    const { startServedVoice } = await import("./served-voice.js");
    await startServedVoice(site);
  } else {
    startInstallation(site);
    await startDeviceVoice(site);
  }
}

addEventListener("error", ({ error, message }) => notify("fault", error?.message ?? message));
addEventListener("unhandledrejection", ({ reason }) =>
  notify("fault", reason?.message ?? String(reason)),
);

visualViewport.addEventListener("resize", fitToView);
visualViewport.addEventListener("scroll", fitToView);
fitToView();

// Any press lets later sound play, such as sound that dwell asks for.
for (const type of ["click", "keydown"]) addEventListener(type, () => wake());
for (const tab of document.querySelectorAll("[data-panel]")) {
  tab.onclick = () => showPanel(tab.dataset.panel);
}
$("call").onclick = callForAttention;

startComposer();
synchronise();
startVoice();
