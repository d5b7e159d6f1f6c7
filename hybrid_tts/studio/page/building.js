// Starting a build, and following it from any step.

import { duration } from "./reading.js";
import { isOccupied } from "./recording.js";
import { all, ask, byId, complain, fillList, on, onState, say, state, update } from "./shell.js";
import { needsChoice } from "./speakers.js";

const POLL_MS = 500;
let isFollowing = false;

function showProgress({ step, progress }) {
  byId("build-step").textContent = `${step}… ${Math.round(100 * progress)}%`;
  byId("build-progress").value = progress;
}

// What the server says of the build, or null if it does not answer.
async function poll() {
  try {
    const build = await ask("build");
    // The end is not announced during a take, which would record a screen reader.
    if (build.status === "running" || isOccupied()) return { ...build, isOver: false };
    await update("state");
    return { ...build, isOver: true };
  } catch {
    return null;
  }
}

async function follow() {
  isFollowing = true;
  let build;
  do {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    build = await poll();
    if (!build) byId("build-step").textContent = "The studio does not answer. Trying again…";
    else if (build.status === "running") showProgress(build);
  } while (!build?.isOver || state.build.status === "running");
  isFollowing = false;
  if (build.status === "failed") throw new Error(`The build failed: ${build.error}`);
  if (build.status === "idle") throw new Error("The studio was restarted during the build. Build again.");
  say(build.status === "done" ? "Your voice is ready to try." : "The build was cancelled.");
}

function behindNote() {
  const counts = Object.entries(state.behind).map(([how, n]) => `${n} take${n === 1 ? "" : "s"} ${how}`);
  if (!counts.length) return "";
  const gone = state.behind.removed ? " What you removed is already gone from its speech and its download." : "";
  return `Your voice is behind your recordings: ${counts.join(", ")} since it was built.${gone} Build again to catch up.`;
}

onState(() => {
  const isRunning = state.build.status === "running";
  const recorded = `You have recorded ${duration(state.seconds)}.`;
  byId("build-note").textContent = state.can_build
    ? `${recorded} You can go on recording during a build, and build again when you have more.`
    : `${recorded} A voice needs twenty seconds. A minute is better, and five are much better.`;
  byId("start-build").ariaDisabled = isRunning || !state.can_build;
  if (!isRunning && document.activeElement === byId("cancel-build")) byId("start-build").focus();
  byId("building").hidden = byId("cancel-build").hidden = !isRunning;
  const texts = new Map(state.takes.map(({ id, text }) => [id, text]));
  const leftOut = state.build.left_out.filter(([id]) => texts.has(id));
  const notes = leftOut.map(([id, reason]) => `Left out “${texts.get(id)}”: ${reason}.`);
  fillList(byId("left-out"), [...notes, state.build.advice].filter(Boolean));
  for (const note of all(".behind")) note.textContent = behindNote();
  if (isRunning) showProgress(state.build);
  if (isRunning && !isFollowing) follow().catch(complain);
});

on("start-build", "click", async () => {
  say("Listening to your takes…");
  if (await needsChoice()) {
    byId("speakers-title").focus();
    throw new Error("Choose whose voice to build first.");
  }
  await update("build", {});
  say("The build has started.");
});
on("cancel-build", "click", () => update("cancel", {}));
