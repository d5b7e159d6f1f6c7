// Two ways to a stream's samples. Each calls `hear(samples, rate)` with mono samples, and
// resolves to a function that stops it.

const QUEUED_FRAMES = 1000; // ten seconds, should the page be busy

// The microphone's own buffers. An AudioContext has a clock of its own, and on a busy computer
// it fills a late buffer's place with silence.
async function fromTrack(stream, hear) {
  const [track] = stream.getAudioTracks();
  const processor = new MediaStreamTrackProcessor({ track, maxBufferSize: QUEUED_FRAMES });
  const stopper = new AbortController();
  const write = (data) => {
    const [mono, channel] = [0, 1].map(() => new Float32Array(data.numberOfFrames));
    for (let planeIndex = 0; planeIndex < data.numberOfChannels; planeIndex++) {
      data.copyTo(channel, { planeIndex, format: "f32-planar" });
      channel.forEach((sample, i) => (mono[i] += sample / data.numberOfChannels));
    }
    if (!stopper.signal.aborted) hear(mono, data.sampleRate);
    data.close();
  };
  // A stream that fails falls silent, which the microphone reports.
  processor.readable.pipeTo(new WritableStream({ write }), stopper).catch(() => {});
  return () => stopper.abort();
}

// At the microphone's own rate, so that nothing is resampled. It is kept between openings,
// so that recording still works while the server is away.
let context = null;

async function fromWorklet(stream, hear) {
  const { sampleRate } = stream.getAudioTracks()[0].getSettings();
  if (!context || (sampleRate && context.sampleRate !== sampleRate)) {
    const made = new AudioContext({ sampleRate, latencyHint: "playback" });
    await made.audioWorklet.addModule("page/capture.js").catch(() => {
      made.close();
      throw new Error("The studio does not answer. Start it again, then record.");
    });
    context?.close();
    context = made;
  }
  context.resume();
  const options = { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" };
  const node = new AudioWorkletNode(context, "capture", options);
  const source = context.createMediaStreamSource(stream);
  node.port.onmessage = ({ data }) => hear(data, context.sampleRate);
  source.connect(node);
  return () => {
    source.disconnect();
    node.port.onmessage = null;
    node.port.postMessage("stop");
  };
}

export const listenTo = window.MediaStreamTrackProcessor ? fromTrack : fromWorklet;
