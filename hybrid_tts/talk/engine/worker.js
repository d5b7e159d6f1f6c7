// Runs one voice for hybrid-tts.js: Python's core in Pyodide, through host.py.

import { openNetworks } from "./networks.js";
import { opusDecoder } from "./opus.js";
import { loadPyodide } from "./runtime/pyodide.js";
import createPyodideModule from "./runtime/pyodide.asm.js";

const PACKAGES = "/lib/packages";
const IDLE_MS = 100;
const VOICE_PATH = "/packed.voice";
// A voice is held about twice over, in a space of 4 GB at most. Safari does not tell its memory.
const MAX_VOICE_BYTES = Math.min(navigator.deviceMemory ?? 4, 8) * 2 ** 27;
const TOO_LARGE = {
  code: "too-large",
  message:
    "This voice is too large for this device's memory. Close other apps and try again, or build " +
    "a voice from fewer recordings. `hybrid-tts talk` can also speak it from a computer.",
};
const UNREADABLE = {
  code: "damaged",
  message: "This file cannot be read. Copy it to this device again, and open it again.",
};
const FAILED = {
  code: "engine",
  message:
    "The speech engine could not run. Connect to the network and reload the page, " +
    "or update this browser.",
};

const streams = new Map();
let python, host, speaker;

const report = (step, fraction) => postMessage({ progress: { step, fraction } });
const address = (name) => new URL(name, import.meta.url).href;

// The large files are gzipped, so that the site is small whether or not its host compresses.
async function inflated(request) {
  const response = await request;
  if (!response.ok) throw new Error(`${response.url}: ${response.status}`);
  return new Response(response.body.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

// A bundle is a line of JSON with each file's size by its path, and then the files.
function install(bundle) {
  const bytes = new Uint8Array(bundle);
  let offset = bytes.indexOf(10) + 1;
  const sizes = JSON.parse(new TextDecoder().decode(bytes.subarray(0, offset)));
  for (const [name, size] of Object.entries(sizes)) {
    const path = `${PACKAGES}/${name}`;
    python.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    python.FS.writeFile(path, bytes.subarray(offset, (offset += size)), { canOwn: true });
  }
}

function startPython() {
  return new Promise((resolve, reject) => {
    // Pyodide has no option for a gzipped module, and would wait for ever after a failure here.
    WebAssembly.instantiateStreaming = (response, imports) =>
      inflated(response)
        .then((module) => WebAssembly.instantiate(module, imports))
        .catch(reject);
    loadPyodide({
      createPyodideModule,
      indexURL: address("runtime/"),
      lockFileURL: address("runtime/pyodide-lock.json"),
      fsInit: (files) => files.mkdirTree(PACKAGES), // Python remembers a folder that is missing
      env: { PYTHONPATH: PACKAGES, PYTHONOPTIMIZE: "2", PYTHONDONTWRITEBYTECODE: "1" },
    }).then(resolve, reject);
  });
}

function plain(proxy) {
  try {
    return proxy?.toJs({ dict_converter: Object.fromEntries, create_pyproxies: false });
  } finally {
    proxy?.destroy();
  }
}

// People take a moment to type, so the rest of the warming up need not hold back the opening.
function whileIdle(steps) {
  setTimeout(() => {
    try {
      if (streams.size || !steps.next().done) whileIdle(steps);
    } catch {
      // The same fault is reported when a text of the person's meets it.
    }
  }, IDLE_MS);
}

const methods = {
  async open(blob) {
    if (blob.size > MAX_VOICE_BYTES) throw TOO_LARGE;
    report("Starting the engine", 0);
    let file, open, decode, bundles;
    [python, file, open, decode, ...bundles] = await Promise.all([
      startPython(),
      blob.arrayBuffer().catch((error) => {
        throw error instanceof RangeError ? TOO_LARGE : UNREADABLE;
      }),
      inflated(fetch(address("runtime/onnxruntime.bin"))).then(openNetworks),
      opusDecoder((share) => report("Unpacking the recordings", 0.6 + 0.3 * share)),
      inflated(fetch(address("runtime/packages.bin"))),
      inflated(fetch(address("core.bin"))),
    ]);
    report("Starting the engine", 0.3);
    bundles.forEach(install);
    host = python.pyimport("hybrid_tts.talk.engine.host");
    report("Opening the voice", 0.6);
    python.FS.writeFile(VOICE_PATH, new Uint8Array(file), { canOwn: true });
    speaker = host.Speaker(VOICE_PATH, { open, decode }, MAX_VOICE_BYTES);
    report("Opening the voice", 0.9);
    const steps = speaker.warm_up();
    steps.next();
    whileIdle(steps);
    report("Ready", 1);
    return plain(speaker.info());
  },

  start(key, request) {
    streams.set(key, speaker.stream(request));
    return methods.next(key);
  },

  next: (key) => plain(streams.get(key).next().value),

  stop(key) {
    streams.get(key)?.destroy();
    streams.delete(key);
  },

  unpacked() {
    const pieces = [];
    speaker.write_unpacked((piece) => void pieces.push(new Blob([piece.toJs()])));
    return new Blob(pieces, { type: "application/zip" });
  },
};

// Python goes on after an exception of its own, and after no other.
function explained(error) {
  if (error === TOO_LARGE || error === UNREADABLE) return error;
  if (host && error instanceof python.ffi.PythonError) {
    const found = plain(host.last_error());
    return found.code === TOO_LARGE.code ? { ...found, ...TOO_LARGE } : found;
  }
  const lacksMemory = /memory|allocat/i.test(error?.message);
  return { ...(lacksMemory ? TOO_LARGE : FAILED), cause: String(error), isFatal: true };
}

onmessage = async ({ data: { id, method, args } }) => {
  try {
    const result = method === "open" ? await methods.open(...args) : methods[method](...args);
    postMessage({ id, result }, result?.audio ? [result.audio.buffer] : []);
  } catch (error) {
    postMessage({ id, error: explained(error) });
  }
};
