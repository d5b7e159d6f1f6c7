"use strict";
// Taken before anything changes, so that a saved copy opens as this page did.
const PAGE = `<!doctype html>\n${document.documentElement.outerHTML}`;
const CONTEXT_SECONDS = 0.3;
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };
const audio = document.querySelector("audio");
const timeline = document.getElementById("timeline");
const playhead = document.getElementById("playhead");
const table = document.querySelector(".table");
const rows = [...document.querySelectorAll("tbody tr")];
const blocks = [...document.querySelectorAll(".unit")];
const scale = Number(timeline.dataset.scale);
const excerpts = JSON.parse(document.getElementById("excerpts").textContent);
let sound = null; // the AudioContext, which only a click may start
let source = null;
let savedAddress = null;
let chosen = -1;
let stopAt = Infinity;
let animation = 0;

function reveal(seconds) {
  const x = seconds * scale;
  if (x < timeline.scrollLeft || x > timeline.scrollLeft + timeline.clientWidth) {
    timeline.scrollLeft = x - timeline.clientWidth / 2;
  }
}

function follow() {
  cancelAnimationFrame(animation);
  playhead.setAttribute("transform", `translate(${audio.currentTime * scale})`);
  if (audio.currentTime >= stopAt) audio.pause();
  if (audio.paused) return;
  if (stopAt === Infinity) reveal(audio.currentTime);
  animation = requestAnimationFrame(follow);
}

function choose(index) {
  for (const list of [rows, blocks]) {
    list[chosen]?.classList.remove("chosen");
    list[index].classList.add("chosen");
  }
  chosen = index;
  const row = rows[index];
  const command = row.querySelector("code").cloneNode(true);
  const sentence = row.querySelector(".sentence").cloneNode(true);
  const lines = ["Cut from: ", sentence, document.createElement("br"), `To exclude unit ${index + 1}: `];
  document.getElementById("chosen").replaceChildren(...lines, command);
  reveal(Number(row.dataset.start));
}

function stopSource() {
  if (source?.buffer) source.stop();
  source = null;
  document.querySelector(".source.playing")?.classList.remove("playing");
}

async function playSource(index, button) {
  choose(index);
  audio.pause();
  stopSource();
  sound ??= new AudioContext();
  const node = (source = new AudioBufferSourceNode(sound));
  const { excerpt, start, end } = button.dataset;
  const bytes = Uint8Array.from(atob(excerpts[excerpt]), (character) => character.charCodeAt(0));
  const buffer = await sound.decodeAudioData(bytes.buffer);
  if (node !== source) return; // something else was played meanwhile
  node.buffer = buffer;
  node.connect(sound.destination);
  node.onended = () => node === source && stopSource();
  node.start(0, Number(start), end - start);
  button.classList.add("playing");
}

function save() {
  savedAddress ??= URL.createObjectURL(new Blob([PAGE], { type: "text/html;charset=utf-8" }));
  const link = { href: savedAddress, download: "explanation.html" };
  Object.assign(document.createElement("a"), link).click();
}

function play(index) {
  choose(index);
  const row = rows[index];
  audio.currentTime = Math.max(0, Number(row.dataset.start) - CONTEXT_SECONDS);
  stopAt = Number(row.dataset.end) + CONTEXT_SECONDS;
  audio.play().catch((error) => {
    if (error.name !== "AbortError") throw error; // a pause that overtakes the start is no fault
  });
}

function playFromTimeline(index) {
  play(index);
  table.scrollTop = rows[index].offsetTop - table.clientHeight / 2;
}

function neighbour(step) {
  let index = chosen + step;
  while (rows[index]?.hidden) index += step;
  return rows[index] ? index : -1;
}

async function copy(button) {
  const command = button.nextElementSibling;
  getSelection().selectAllChildren(command);
  try {
    await navigator.clipboard.writeText(command.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

for (const name of ["play", "timeupdate"]) audio.addEventListener(name, follow);
audio.addEventListener("play", stopSource);
document.getElementById("save").addEventListener("click", save);
audio.addEventListener("pause", () => {
  if (audio.paused) stopAt = Infinity;
});
blocks.forEach((block, index) => block.addEventListener("click", () => playFromTimeline(index)));
rows.forEach((row, index) =>
  row.addEventListener("click", ({ target }) => {
    if (target.matches(".copy")) copy(target);
    else if (target.matches(".source")) playSource(index, target);
    else if (!target.matches("code")) play(index);
  }),
);
for (const area of table ? [timeline, table] : []) {
  area.addEventListener("keydown", (event) => {
    const step = STEPS[event.key];
    const again = event.key === "Enter" && event.target === area;
    // Each area keeps the other two arrows for scrolling.
    const sideways = event.key === "ArrowLeft" || event.key === "ArrowRight";
    if (event.altKey || event.metaKey || !(again || (step && sideways === (area === timeline)))) return;
    event.preventDefault();
    const index = again ? Math.max(chosen, 0) : neighbour(step);
    if (index < 0) return;
    if (area === timeline) return playFromTimeline(index);
    play(index);
    rows[index].querySelector(".play").focus();
  });
}
document.getElementById("only-outliers")?.addEventListener("change", ({ target }) => {
  for (const row of rows) row.hidden = target.checked && !row.matches(".outlier");
});
