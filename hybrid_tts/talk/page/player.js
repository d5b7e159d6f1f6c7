// Plays chunks of audio end to end, and notices when the browser does not.

const LEAD_SECONDS = 0.05;
// Audio is asked for only when less than this is left to play.
const AHEAD_SECONDS = 5;
const POLL_MS = 40;
const PATIENCE_MS = 2500;

const REFUSED = "The browser did not play the sound. Tap the page once, then try again.";
const INTERRUPTED = "The sound was interrupted, perhaps by a call or another app. Try again.";

let context = null;
let playing = 0;

const pause = () => new Promise((resolve) => setTimeout(resolve, POLL_MS));

// Call this during a tap or a key press: iOS starts sound at no other time.
export function wake(sampleRate) {
  try {
    open(sampleRate);
  } catch {
    // `play` meets the same error, and reports it.
  }
}

function open(sampleRate) {
  // Otherwise the ring switch of an iPhone mutes the page.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  // At the voice's own rate, chunks are not resampled one by one, which would click.
  const unsuited = sampleRate && context?.sampleRate !== sampleRate;
  if (unsuited && !playing && navigator.userActivation?.isActive !== false) discard(context);
  if (!context || context.state === "closed") context = new AudioContext({ sampleRate });
  // A refusal shows when the clock does not move.
  if (context.state !== "running") context.resume().catch(() => {});
}

function discard(old) {
  if (context === old) context = null;
  old?.close().catch(() => {});
}

// Play an iterable of {audio, sampleRate}. Resolves when all was heard, or `signal` stops it.
export async function play(chunks, signal, onHeard = () => {}) {
  open();
  const output = context;
  const sources = new Set();
  const silence = () => sources.forEach((source) => source.stop());
  let start = null;
  let end = 0;
  let heard = false;

  async function waitUntil(time) {
    let stalled = 0;
    while (!signal.aborted) {
      const before = output.currentTime;
      if (!heard && start !== null && before > start) {
        heard = true;
        onHeard();
      }
      if (before >= time) return;
      await pause();
      stalled = output.currentTime > before ? 0 : stalled + POLL_MS;
      if (stalled >= PATIENCE_MS) {
        // An interrupted context can stay silent for good, so the next tap makes another.
        discard(output);
        throw Object.assign(new Error(heard ? INTERRUPTED : REFUSED), { code: "sound" });
      }
    }
  }

  playing++;
  signal.addEventListener("abort", silence);
  try {
    for await (const { audio, sampleRate } of chunks) {
      if (signal.aborted) break;
      if (!audio.length) continue;
      const source = output.createBufferSource();
      const buffer = output.createBuffer(1, audio.length, sampleRate);
      buffer.getChannelData(0).set(audio);
      source.buffer = buffer;
      source.connect(output.destination);
      source.onended = () => {
        sources.delete(source);
        source.disconnect();
      };
      if (end <= output.currentTime) {
        end = Math.ceil((output.currentTime + LEAD_SECONDS) * sampleRate) / sampleRate;
      }
      start ??= end;
      source.start(end);
      sources.add(source);
      end += audio.length / sampleRate;
      await waitUntil(end - AHEAD_SECONDS);
    }
    await waitUntil(end);
  } finally {
    playing--;
    signal.removeEventListener("abort", silence);
    silence();
  }
}

// Three two-note chimes, for calling someone from another room.
export function chimes() {
  const sampleRate = 24000;
  const audio = new Float32Array(1.2 * sampleRate);
  for (const [onset, hertz] of [
    [0, 988],
    [0.35, 784],
  ]) {
    const first = Math.round(onset * sampleRate);
    for (let at = first; at < audio.length; at++) {
      const seconds = (at - first) / sampleRate;
      const phase = 2 * Math.PI * hertz * seconds;
      const level = Math.min(1, seconds / 0.005) * Math.exp(-5 * seconds);
      audio[at] += level * (0.6 * Math.sin(phase) + 0.2 * Math.sin(2 * phase));
    }
  }
  return Array(3).fill({ audio, sampleRate });
}
