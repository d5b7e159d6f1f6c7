// The audio of the small packed form, which is Ogg Opus. Not every Safari can decode that itself.

import { OpusDecoder } from "./runtime/opus-decoder.js";

const RATES = [8000, 12000, 16000, 24000, 48000];
const PAGE_HEADER = 27;

// The packets of an Ogg stream (RFC 3533). A segment of under 255 bytes ends one.
function* packets(bytes) {
  let packet = [];
  for (let page = 0; page + PAGE_HEADER <= bytes.length; ) {
    const lengths = bytes.subarray(page + PAGE_HEADER).subarray(0, bytes[page + PAGE_HEADER - 1]);
    page += PAGE_HEADER + lengths.length;
    for (const length of lengths) {
      packet.push(...bytes.subarray(page, (page += length)));
      if (length === 255) continue;
      yield Uint8Array.from(packet);
      packet = [];
    }
  }
}

/** Gives a function that fills Python's int16 array from a file's bytes, and returns the count. */
export async function opusDecoder(onProgress) {
  // Making one is asynchronous and cheap, and the rate is not known until Python is waiting.
  const decoders = RATES.map((sampleRate) => new OpusDecoder({ channels: 1, sampleRate }));
  await Promise.all(decoders.map((decoder) => decoder.ready));

  return (file, array) => {
    const stream = packets(file.toJs());
    const [head] = [stream.next().value, stream.next().value]; // then the tags (RFC 7845)
    if (!(head?.length >= 19)) return 0;
    const fields = new DataView(head.buffer);
    const rate = fields.getUint32(12, true);
    const decoder = decoders[RATES.indexOf(rate)];
    if (!decoder) return 0;
    const buffer = array.getBuffer("i16");
    const samples = buffer.data;
    let filled = -Math.round((fields.getUint16(10, true) * rate) / 48000); // the encoder's delay
    let count = 0;
    for (const packet of stream) {
      const { channelData, errors } = decoder.decodeFrame(packet);
      if (errors.length || filled >= samples.length) break;
      for (const value of channelData[0]) {
        if (filled >= 0 && filled < samples.length) {
          samples[filled] = Math.max(-32768, Math.min(32767, Math.round(value * 32768)));
        }
        filled++;
      }
      if (++count % 1000 === 0) onProgress(filled / samples.length);
    }
    buffer.release();
    return filled;
  };
}
