// Playing one sample at a time.

import { request } from "./dom.js";

const buffers = new Map();
let context = null;
let source = null;
let turn = 0;

export function stop() {
  turn += 1;
  source?.stop();
  source = null;
}

export function forget() {
  stop();
  buffers.clear();
}

// Call this from a click or a key press, since only those may start sound.
export async function load(clip) {
  context ??= new AudioContext();
  context.resume();
  if (!buffers.has(clip)) {
    const response = await request(`clips/${clip}`);
    buffers.set(clip, await context.decodeAudioData(await response.arrayBuffer()));
  }
  return buffers.get(clip);
}

// Lights `control` while the sound lasts. False if another sample was asked for meanwhile.
export async function play(clip, control, start = 0, seconds = undefined) {
  stop();
  const mine = turn;
  const buffer = await load(clip);
  if (mine !== turn) return false;
  source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.onended = () => control.classList.remove("playing");
  control.classList.add("playing");
  source.start(0, start, seconds);
  return true;
}
