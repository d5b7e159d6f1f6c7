// A voice that the server speaks, with the interface of hybrid-tts.js.

import { KeyNeeded, call } from "./api.js";

const coded = (message, code) => Object.assign(new Error(message), { code });

async function request(path, signal, body) {
  try {
    return await call(path, signal, body);
  } catch (error) {
    signal?.throwIfAborted();
    const code = error instanceof KeyNeeded ? "key" : error.status === 400 ? "text" : "server";
    throw coded(error.message.replace(/^./, (first) => first.toUpperCase()), code);
  }
}

export async function serverVoices(api) {
  return (await request(`${api}voices`)).json();
}

// The reply's lines. They are read as they come, since the server drops a client that lags.
function lines(response) {
  let rest = "";
  const split = {
    transform(text, controller) {
      const parts = (rest + text).split("\n");
      rest = parts.pop();
      for (const part of parts) controller.enqueue(part);
    },
  };
  return response.body
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(new TransformStream(split, {}, { highWaterMark: Infinity }))
    .getReader();
}

function samples(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return Float32Array.from(new Int16Array(bytes.buffer), (sample) => sample / 32768);
}

async function* stream(api, voice, text, { signal, ...options } = {}) {
  const reader = lines(await request(`${api}speak`, signal, { ...options, voice, text }));
  // The server counts code points, and JavaScript UTF-16 units.
  const offsets = [0];
  for (const character of text) offsets.push(offsets.at(-1) + character.length);
  try {
    for (;;) {
      const { value } = await reader.read().catch(() => ({}));
      signal?.throwIfAborted();
      if (!value) throw coded("The server stopped answering. Check that it is running.", "server");
      const { done, error, audio, words, ...chunk } = JSON.parse(value);
      if (error) throw coded(error, "server");
      if (done) return;
      for (const word of words) {
        [word.textStart, word.textEnd] = [offsets[word.textStart], offsets[word.textEnd]];
      }
      yield { ...chunk, audio: samples(audio), words };
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

export async function serverVoice(api, name) {
  const voices = await serverVoices(api);
  const info = voices.find((voice) => voice.name === name) ?? voices[0];
  return {
    info,
    stream: (text, options) => stream(api, info.name, text, options),
    async synthesize(text, options) {
      const chunks = [];
      for await (const chunk of this.stream(text, options)) chunks.push(chunk);
      const audio = new Float32Array(chunks.reduce((sum, chunk) => sum + chunk.audio.length, 0));
      chunks.reduce((at, chunk) => (audio.set(chunk.audio, at), at + chunk.audio.length), 0);
      const [words, warnings] = ["words", "warnings"].map((key) => chunks.flatMap((c) => c[key]));
      return { audio, sampleRate: info.sampleRate, words, warnings };
    },
    close() {},
  };
}
