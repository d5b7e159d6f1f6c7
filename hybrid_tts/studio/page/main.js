// Moving between the steps.

import "./building.js";
import "./files.js";
import "./keeping.js";
import "./messages.js";
import { isOccupied, microphone } from "./recording.js";
import { loadSetup } from "./setup.js";
import { acting, all, complain, say, show, state, step, update } from "./shell.js";
import "./takes.js";
import "./trying.js";

// The microphone is open early, so that no first sound is lost, and only where it is needed.
document.addEventListener("step", () => {
  microphone.stop();
  say("");
  if (step === "read" || step === "messages") microphone.open().catch(complain);
  else if (step !== "setup" && !isOccupied()) microphone.close();
});

async function load() {
  say("Loading…");
  await loadSetup();
  await update("state");
  const first = history.state?.step ?? (state.takes.length ? "read" : state.messages.length ? "messages" : "setup");
  show(first, { focus: first !== "setup" });
}

const loaded = load();
loaded.catch(complain);

// A step that is chosen while the page loads is shown once it has.
const go = (name) => loaded.then(() => show(name ?? step));
for (const button of all("[data-step], [data-go]")) {
  button.addEventListener("click", acting(() => go(button.dataset.step ?? button.dataset.go)));
}
addEventListener("popstate", acting(() => go(history.state?.step)));

// Another tab may have recorded meanwhile.
document.addEventListener("visibilitychange", () => {
  if (state && !document.hidden && !isOccupied()) update("state").catch(complain);
});
