// Speak with a packed hybrid-tts voice in a browser. Nothing leaves the device.
//
//   import { loadVoice } from "./hybrid-tts.js";
//   const voice = await loadVoice(blob);
//   const { audio, sampleRate, words } = await voice.synthesize("Hello there.", { rate: 1.1 });
//
// docs/browser.md in hybrid-tts describes the options, the results and the errors.

const STOPPED =
  "The speech engine could not run. Connect to the network and reload the page, " +
  "or update this browser.";
const NO_WORKER =
  "The speech engine could not start. Serve hybrid-tts.js and its engine folder " +
  "over HTTP or HTTPS, from the page's own origin.";

function failure({ code, message, cause }) {
  return Object.assign(new Error(message, { cause }), { code });
}

// A worker, and the calls that it has yet to answer.
class Engine {
  #worker = new Worker(new URL("engine/worker.js", import.meta.url), { type: "module" });
  #waiting = new Map();
  #calls = 0;
  #ended;

  constructor(onProgress) {
    this.#worker.onerror = (event) =>
      this.end({ code: "engine", message: STOPPED, cause: event.message });
    this.#worker.onmessage = ({ data: { id, result, error, progress } }) => {
      if (progress) return onProgress?.(progress);
      if (error?.isFatal) return this.end(error);
      const call = this.#waiting.get(id);
      this.#waiting.delete(id);
      return error ? call?.reject(failure(error)) : call?.resolve(result);
    };
  }

  call(method, args = [], signal = undefined) {
    let abort;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.#ended) throw failure(this.#ended);
      signal?.addEventListener("abort", (abort = () => reject(signal.reason)));
      this.#waiting.set(++this.#calls, { resolve, reject });
      this.#worker.postMessage({ id: this.#calls, method, args });
    }).finally(() => signal?.removeEventListener("abort", abort));
  }

  end(error) {
    this.#ended ??= error;
    this.#worker.terminate();
    for (const { reject } of this.#waiting.values()) reject(failure(error));
    this.#waiting.clear();
  }
}

class Voice {
  #engine;
  #streams = 0;

  constructor(engine, info) {
    this.#engine = engine;
    /** {language, locale, description, sampleRate, notations, mode, messages: [{text, tone}]} */
    this.info = info;
  }

  /**
   * Speak in chunks of {audio, sampleRate, start, words, warnings}, each made when it is asked for.
   * The options are {rate, pitch, volume, tone, ssml, lexicon, signal}.
   */
  async *stream(text, { signal, ...options } = {}) {
    if (typeof text !== "string") {
      throw failure({ code: "text", message: "The text must be a string." });
    }
    if (options.lexicon instanceof Map) options.lexicon = Object.fromEntries(options.lexicon);
    const given = Object.entries(options).filter(([, value]) => value != null);
    const request = JSON.stringify([text, Object.fromEntries(given)]);
    const key = ++this.#streams;
    try {
      let chunk = await this.#engine.call("start", [key, request], signal);
      while (chunk) {
        yield chunk;
        chunk = await this.#engine.call("next", [key], signal);
      }
    } finally {
      this.#engine.call("stop", [key]).catch(() => {}); // an engine that has ended holds nothing
    }
  }

  /** Speak the whole text, as {audio, sampleRate, words, warnings}. */
  async synthesize(text, options) {
    const chunks = [];
    for await (const chunk of this.stream(text, options)) chunks.push(chunk);
    const audio = new Float32Array(chunks.reduce((sum, chunk) => sum + chunk.audio.length, 0));
    let filled = 0;
    for (const chunk of chunks) {
      audio.set(chunk.audio, filled);
      filled += chunk.audio.length;
    }
    return {
      audio,
      sampleRate: this.info.sampleRate,
      words: chunks.flatMap((chunk) => chunk.words),
      warnings: chunks.flatMap((chunk) => chunk.warnings),
    };
  }

  /** The same voice as a larger Blob that opens sooner. Store it in place of the file. */
  unpacked() {
    return this.#engine.call("unpacked");
  }

  /** Free the voice's memory. Calls that are under way fail. */
  close() {
    this.#engine.end({ code: "engine", message: "The voice is closed. Open it again." });
  }
}

/** Open a packed voice from a Blob or a File. `onProgress` gets {step, fraction}. */
export async function loadVoice(blob, { onProgress } = {}) {
  if (!(blob instanceof Blob)) {
    throw failure({ code: "damaged", message: "Give loadVoice a packed voice, as a Blob." });
  }
  let engine;
  try {
    engine = new Engine(onProgress);
  } catch (cause) {
    throw failure({ code: "engine", message: NO_WORKER, cause });
  }
  try {
    return new Voice(engine, await engine.call("open", [blob]));
  } catch (error) {
    engine.end(error);
    throw error;
  }
}
