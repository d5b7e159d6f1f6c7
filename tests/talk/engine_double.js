// Stands in for hybrid-tts.js. A voice is JSON, and what is asked of it is noted in `window.asked`.

const sampleRate = 16000;
const coded = (message, code) => Object.assign(new Error(message), { code });

window.asked = [];
window.chunksMade = 0;

export async function loadVoice(blob, { onProgress }) {
  const described = await blob
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (!described) throw coded("This file is damaged. Copy it again.", "damaged");
  window.opened = described;
  onProgress({ step: "Opening the voice", fraction: 0.5 });
  if (described.held) await new Promise((resolve) => (window.release = resolve));
  return {
    info: { language: "en", locale: "en-us", sampleRate, messages: [], ...described },
    async *stream(text, { signal, ...options }) {
      window.asked.push({ text, ...options });
      if (Object.values(options.lexicon ?? {}).includes("/?/")) {
        throw coded("That is not a pronunciation.", "settings");
      }
      for (const word of text.split(" ")) {
        signal.throwIfAborted();
        if (word === "FAIL") throw coded("The engine stopped.", "engine");
        const seconds = { LONG: 1, "☃": 0 }[word] ?? 0.02;
        window.chunksMade++;
        const warnings = word === "☃" ? ["left out ☃"] : [];
        yield { audio: new Float32Array(seconds * sampleRate), sampleRate, words: [], warnings };
      }
    },
    unpacked: async () => new Blob([JSON.stringify({ ...described, unpacked: true })]),
    close() {},
  };
}
