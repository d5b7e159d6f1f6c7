// The microphone, without the browser's processing, takes that end at silence, and messages that do not.

import { BLOCK_SECONDS, findSound, findSpeech, roomLevel } from "./endpoints.js";
import { listenTo } from "./samples.js";

const blocks = (seconds) => Math.round(seconds / BLOCK_SECONDS);
const BEFORE_KEY = blocks(0.5); // people start to speak as they press
const AFTER_KEY = blocks(0.4);
const MARGIN = blocks(0.5); // kept on each side of the speech, for its faint edges
const REMEMBERED = blocks(6);
const MAX_WAIT = blocks(15);
const MAX_TAKE = blocks(110);
const MAX_MESSAGE_SAMPLES = 48000 * 900; // within the limit of an upload
const CLICK = blocks(0.2); // of the key or the mouse, on either side of the press
const STALL_MS = 4000;
const SECONDS_PER_LETTER = 0.035; // quicker than anyone reads

const UNPLUGGED = "The microphone was unplugged or switched off. Connect it, then record again.";
const REFUSALS = {
  NotAllowedError:
    "The browser was refused the microphone. Allow it in the site's settings, beside the " +
    "address, then try again.",
  NotFoundError: "No microphone was found. Connect one, then try again.",
  OverconstrainedError: "That microphone is not connected. Choose another under Set up.",
  NotReadableError: "The microphone cannot be opened. Close other programs that use it.",
};

function level(block) {
  const mean = block.reduce((sum, sample) => sum + sample, 0) / block.length;
  return Math.sqrt(block.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / block.length);
}

function wav(parts, rate) {
  const count = parts.length * parts[0].length;
  const view = new DataView(new ArrayBuffer(44 + 2 * count));
  const write = (at, text) => [...text].forEach((c, i) => view.setUint8(at + i, c.charCodeAt(0)));
  write(0, "RIFF____WAVEfmt ");
  write(36, "data");
  const pcmMono = 1 | (1 << 16);
  const twoBytes = 2 | (16 << 16);
  const fields = { 4: 36 + 2 * count, 16: 16, 20: pcmMono, 24: rate, 28: 2 * rate, 32: twoBytes, 40: 2 * count };
  for (const [at, value] of Object.entries(fields)) view.setUint32(Number(at), value, true);
  let at = 44;
  for (const part of parts) {
    for (const sample of part) {
      view.setInt16(at, Math.max(-32768, Math.min(32767, Math.round(sample * 32768))), true);
      at += 2;
    }
  }
  return new Blob([view], { type: "audio/wav" });
}

// All of a message but the clicks that start and end it, and those only if no sound is near them.
function withoutClicks({ parts, levels, pressedAt, stoppedAt = Infinity }) {
  const sound = findSound(levels);
  if (!sound) return parts;
  const first = Math.max(Math.min(pressedAt + CLICK, sound.first - MARGIN), 0);
  return parts.slice(first, Math.max(stoppedAt - CLICK, sound.last + MARGIN));
}

export class Microphone {
  deviceId = "";
  onLevel = () => {};
  onLost = () => {};
  #opening = null;
  #closer = new AbortController();
  #rate = 0;
  #pending = [];
  #recent = [];
  #levels = [];
  #take = null;

  get isRecording() {
    return this.#take !== null;
  }

  open() {
    const { signal } = this.#closer;
    this.#opening ??= this.#open(signal).catch((error) => {
      if (signal.aborted) return;
      this.close();
      throw new Error(REFUSALS[error.name] ?? error.message);
    });
    return this.#opening;
  }

  // It may be closed before it has opened, and even opened again.
  async #open(signal) {
    const onClose = (stop) => (signal.aborted ? stop() : signal.addEventListener("abort", stop));
    if (!navigator.mediaDevices) {
      throw new Error("The browser allows the microphone only at localhost or over HTTPS.");
    }
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    if (this.deviceId) audio.deviceId = { exact: this.deviceId };
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    const [track] = stream.getAudioTracks();
    onClose(() => track.stop());
    if (signal.aborted) return;
    track.addEventListener("ended", () => this.#lose());
    const stopListening = await listenTo(stream, (samples, rate) => {
      if (signal.aborted) return;
      const size = Math.round(rate * BLOCK_SECONDS);
      this.#rate = rate;
      this.#pending.push(...samples);
      while (this.#pending.length >= size) this.#hear(Float32Array.from(this.#pending.splice(0, size)));
    });
    onClose(stopListening);
  }

  close(error = null) {
    this.#closer.abort();
    [this.#closer, this.#opening] = [new AbortController(), null];
    [this.#recent, this.#levels, this.#pending] = [[], [], []];
    this.#end(null, error);
    this.onLevel(0);
  }

  #lose() {
    if (this.#take?.isWhole && this.#take.parts.length) this.#end(wav(this.#take.parts, this.#rate));
    const [error, wasRecording] = [new Error(UNPLUGGED), this.isRecording];
    this.close(error);
    if (!wasRecording) this.onLost(error);
  }

  // Resolves to a WAV file, or to null if the take was dropped. One that `isWhole` ends only at `stop`.
  async record(text, pauseSeconds, isWhole) {
    await this.open();
    return new Promise((resolve, reject) => {
      const parts = this.#recent.slice();
      this.#take = {
        parts,
        levels: parts.map(level),
        pause: blocks(pauseSeconds),
        shortest: blocks(text.length * SECONDS_PER_LETTER),
        isWhole,
        pressedAt: parts.length,
        stopAt: isWhole ? Infinity : MAX_TAKE,
        timer: setTimeout(() => this.#lose(), STALL_MS),
        resolve,
        reject,
      };
    });
  }

  stop() {
    const take = this.#take;
    if (!take) return;
    take.stoppedAt ??= take.parts.length;
    take.stopAt = Math.min(take.stopAt, take.parts.length + AFTER_KEY);
  }

  drop() {
    this.#end(null);
  }

  #end(file, error = null) {
    const take = this.#take;
    this.#take = null;
    clearTimeout(take?.timer);
    if (error) take?.reject(error);
    else take?.resolve(file);
  }

  #hear(block) {
    const loudness = level(block);
    this.onLevel(block.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0));
    this.#recent = [...this.#recent.slice(1 - BEFORE_KEY), block];
    this.#levels = [...this.#levels.slice(1 - REMEMBERED), loudness];
    const take = this.#take;
    if (!take) return;
    clearTimeout(take.timer);
    take.timer = setTimeout(() => this.#lose(), STALL_MS);
    take.parts.push(block);
    take.levels.push(loudness);
    const count = take.parts.length;
    if (take.isWhole) {
      if (count < take.stopAt && count * block.length < MAX_MESSAGE_SAMPLES) return;
      if (take.levels.some(Boolean)) this.#end(wav(withoutClicks(take), this.#rate));
      else this.#end(null, new Error("No sound was heard. Check that the microphone is not muted."));
      return;
    }
    take.noise = Math.min(count > BEFORE_KEY ? (take.noise ?? 1) : 1, roomLevel(this.#levels));
    const speech = findSpeech(take.levels, take.noise);
    if (!speech) {
      if (count >= Math.min(MAX_WAIT, take.stopAt)) {
        this.#end(null, new Error("No speech was heard. Check the microphone and its level."));
      }
      return;
    }
    // A pause before the text can have been read is more likely a breath.
    const pause = take.pause * (speech.last - speech.first < take.shortest ? 2 : 1);
    if (count >= take.stopAt || count - speech.last > pause) {
      const kept = take.parts.slice(Math.max(speech.first - MARGIN, 0), speech.last + MARGIN);
      this.#end(wav(kept, this.#rate));
    }
  }
}
