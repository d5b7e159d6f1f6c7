// Starting a build, and following it from any step.

import { call } from "./api.js";
import { duration } from "./reading.js";
import { isOccupied } from "./recording.js";
import { byId, complain, fillList, on, onState, say, state, update } from "./shell.js";

const POLL_MS = 500;
let isFollowing = false;

function showProgress({ step, progress }) {
  byId("build-step").textContent = `${step}… ${Math.round(100 * progress)}%`;
  byId("build-progress").value = progress;
}

async function follow() {
  isFollowing = true;
  try {
    let build = state.build;
    // The end is not announced during a take, which would record a screen reader.
    while (build.status === "running" || isOccupied()) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      build = await (await call("api/build")).json();
      if (build.status === "running") showProgress(build);
    }
    await update("state");
    if (build.status === "failed") throw new Error(`The build failed: ${build.error}`);
    say(build.status === "done" ? "Your voice is ready to try." : "The build was cancelled.");
  } finally {
    isFollowing = false;
  }
}

onState(() => {
  const isRunning = state.build.status === "running";
  const recorded = `You have recorded ${duration(state.seconds)}.`;
  byId("build-note").textContent = state.can_build
    ? `${recorded} You can go on recording during a build, and build again when you have more.`
    : `${recorded} A voice needs about two minutes, and five are much better.`;
  byId("start-build").ariaDisabled = isRunning || !state.can_build;
  if (!isRunning && document.activeElement === byId("cancel-build")) byId("start-build").focus();
  byId("building").hidden = byId("cancel-build").hidden = !isRunning;
  const texts = new Map(state.takes.map(({ id, text }) => [id, text]));
  const leftOut = state.build.left_out.filter(([id]) => texts.has(id));
  fillList(byId("left-out"), leftOut.map(([id, reason]) => `Left out “${texts.get(id)}”: ${reason}.`));
  if (isRunning) showProgress(state.build);
  if (isRunning && !isFollowing) follow().catch(complain);
});

on("start-build", "click", async () => {
  await update("build", {});
  say("The build has started.");
});
on("cancel-build", "click", () => update("cancel", {}));
