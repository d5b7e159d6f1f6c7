// Starts the page's parts. site.json says whether the device speaks, or a server.

import { startBoard } from "./board.js";
import { startComposer } from "./composer.js";
import { startDeviceVoice } from "./device-voice.js";
import { $, showPanel } from "./dom.js";
import { startDwell } from "./dwell.js";
import { startHistory } from "./history.js";
import { startInstallation } from "./installation.js";
import { startKeyboard } from "./keyboard.js";
import { startLargeText } from "./large-text.js";
import { notify } from "./notice.js";
import { startPronunciations } from "./pronunciations.js";
import { startScanning } from "./scanning.js";
import { startSettings } from "./settings.js";
import { callForAttention, wakeSound } from "./speaker.js";
import { synchronise } from "./store.js";
import { startSuggestions } from "./suggestions.js";
import { startTransfer } from "./transfer.js";

const SHORT_PIXELS = 440;

// On iOS the keyboard covers the page, and does not shrink it.
function fitToView() {
  const main = document.querySelector("main");
  const { height, offsetTop, scale } = visualViewport;
  if (Math.abs(scale - 1) > 0.01) return;
  main.style.setProperty("--view-height", `${height}px`);
  main.style.setProperty("--view-top", `${offsetTop}px`);
  main.classList.toggle("short", height < SHORT_PIXELS);
  // Above a phone's keyboard there is room for the text or for a form, but not for both.
  const inForm = document.activeElement.matches("#panels input");
  main.classList.toggle("filling-in", inForm);
  if (inForm) document.activeElement.scrollIntoView({ block: "nearest" });
}

async function startVoice() {
  const site = await fetch("site.json")
    .then((response) => response.json())
    .catch(() => null);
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
addEventListener("focusin", ({ target }) => target.matches("input") && fitToView());
// The wait lets a press on one of the form's buttons land before the form moves.
addEventListener("focusout", ({ target }) => target.matches("input") && setTimeout(fitToView, 400));
fitToView();

// Any press lets later sound play, such as sound that dwell asks for.
for (const type of ["click", "keydown"]) addEventListener(type, wakeSound);
for (const tab of document.querySelectorAll("[data-panel]")) {
  tab.onclick = () => showPanel(tab.dataset.panel);
}
$("call").onclick = callForAttention;

startComposer();
startVoice();
// The person's own buttons and theme come first, unless storage hangs, as Safari's can.
await Promise.race([synchronise(), new Promise((resolve) => setTimeout(resolve, 2000))]);
startBoard();
startHistory();
startLargeText();
startSettings();
startPronunciations();
startTransfer();
startKeyboard();
startDwell();
startScanning();
startSuggestions();
