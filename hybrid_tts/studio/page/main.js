// Moving between the steps.

import "./building.js";
import "./keeping.js";
import "./phrases.js";
import { isOccupied, microphone } from "./recording.js";
import { loadSetup } from "./setup.js";
import { acting, all, complain, say, show, state, update } from "./shell.js";
import "./takes.js";
import "./trying.js";

// The microphone is open early, so that no first sound is lost, and only where it is needed.
async function go(name) {
  microphone.stop();
  say("");
  show(name);
  if (name === "read" || name === "phrases") await microphone.open();
  else if (name !== "setup" && !isOccupied()) microphone.close();
}

await acting(async () => {
  say("Loading…");
  await loadSetup();
  await update("state");
  for (const button of all("[data-step], [data-go]")) {
    button.addEventListener("click", acting(() => go(button.dataset.step ?? button.dataset.go)));
  }
  say("");
  if (state.takes.length) await go("read");
  else show("setup", { focus: false });
})();

// Another tab may have recorded meanwhile.
document.addEventListener("visibilitychange", () => {
  if (state && !document.hidden && !isOccupied()) update("state").catch(complain);
});
