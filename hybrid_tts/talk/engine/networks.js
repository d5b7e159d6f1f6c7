// ONNX Runtime through the C functions of its module, which are synchronous, as the core is.
// Its usual interface is not. They are not public, so runtime.py pins its version.

import createModule from "./runtime/onnxruntime.js";

const TYPES = { float32: 1, int64: 7 };
const ALL_OPTIMISATIONS = 99;
const FATAL_ONLY = 4;
const ON_CPU = 1;

/** Gives a function from a model's bytes to its runner, or to null if it cannot be loaded. */
export async function openNetworks(wasmBinary) {
  const ort = await createModule({ wasmBinary, numThreads: 1, locateFile: (name) => name });
  structuredClone(wasmBinary, { transfer: [wasmBinary] }); // frees 15 MB, which it would hold
  ort._OrtInit(1, FATAL_ONLY);
  // With no arena and no memory pattern, each run gives back what it took.
  const settings = [ALL_OPTIMISATIONS, false, false, 0, false, 0, 0, FATAL_ONLY, 0, 0];
  const options = ort._OrtCreateSessionOptions(...settings);
  const word = (address, index = 0) => ort.HEAPU32[(address >>> 2) + index];
  let undo = [];

  function copied(view) {
    const address = ort._malloc(view.byteLength || 1) >>> 0;
    if (!address) throw new RangeError("out of memory");
    undo.push(() => ort._free(address));
    ort.HEAPU8.set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), address);
    return address;
  }
  const words = (values) => copied(Uint32Array.from(values));
  const text = (value) => copied(new TextEncoder().encode(`${value}\0`));

  function check(succeeded) {
    if (succeeded) return;
    const error = words([0, 0]);
    ort._OrtGetLastError(error, error + 4);
    throw new Error(ort.UTF8ToString(word(error, 1)));
  }

  function freeingAfter(work) {
    try {
      return work();
    } finally {
      undo.reverse().forEach((step) => step());
      undo = [];
    }
  }

  function tensor([, type, shape, bytes]) {
    const [data, sizes] = [copied(bytes), words(shape)];
    const made = ort._OrtCreateTensor(TYPES[type], data, bytes.length, sizes, shape.length, ON_CPU);
    check(made);
    undo.push(() => ort._OrtReleaseTensor(made));
    return made;
  }

  // Each input is [name, type, shape, bytes]. The result is the first output, which is float32.
  function run(session, outputName, inputs) {
    const names = words(inputs.map(([name]) => text(name)));
    const [tensors, output] = [words(inputs.map(tensor)), words([0])];
    const outputNames = words([outputName]);
    check(!ort._OrtRun(session, names, tensors, inputs.length, outputNames, 1, output, 0));
    undo.push(() => ort._OrtReleaseTensor(word(output)));
    const found = words([0, 0, 0, 0]);
    check(!ort._OrtGetTensorData(word(output), found, found + 4, found + 8, found + 12));
    const shape = Array.from({ length: word(found, 3) }, (_, axis) => word(word(found, 2), axis));
    ort._OrtFree(word(found, 2));
    check(word(found) === TYPES.float32);
    const count = shape.reduce((product, size) => product * size, 1);
    return { shape, values: new Float32Array(ort.HEAPU8.buffer, word(found, 1), count).slice() };
  }

  return (model) =>
    freeingAfter(() => {
      const session = ort._OrtCreateSession(copied(model.toJs()), model.length, options);
      const [counts, metadata] = [words([0, 0]), words([0, 0])];
      if (!session || ort._OrtGetInputOutputCount(session, counts, counts + 4)) return null;
      // The outputs are numbered after the inputs.
      check(!ort._OrtGetInputOutputMetadata(session, word(counts), metadata, metadata + 4));
      const outputName = word(metadata);
      return (inputs) => freeingAfter(() => run(session, outputName, inputs.toJs()));
    });
}
