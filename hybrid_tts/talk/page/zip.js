// Reads chosen files of a zip archive, and writes an uncompressed one.

const [ENTRY, LISTING, END] = [0x04034b50, 0x02014b50, 0x06054b50];
const [STORED, DEFLATED] = [0, 8];
const MAX_LISTING_BYTES = 16 * 2 ** 20;
const DAMAGED = "This file is damaged, or packed in an unusual way. Export it again from its app.";

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

const crc32 = (bytes) =>
  ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1) >>> 0;

// Little-endian numbers from a part of a file.
async function fields(blob, start, length) {
  const view = new DataView(await blob.slice(start, start + length).arrayBuffer());
  return { view, u16: (at) => view.getUint16(at, true), u32: (at) => view.getUint32(at, true) };
}

function check(holds) {
  if (!holds) throw new Error(DAMAGED);
}

const damaged = () => check(false);

async function list(blob) {
  const tail = await fields(blob, Math.max(0, blob.size - 65557), 65557);
  let end = tail.view.byteLength - 22;
  while (tail.u32(end) !== END) end--;
  const length = tail.u32(end + 12);
  check(length <= MAX_LISTING_BYTES);
  const { view, u16, u32 } = await fields(blob, tail.u32(end + 16), length);
  const files = new Map();
  for (let at = 0; at < length; at += 46 + u16(at + 28) + u16(at + 30) + u16(at + 32)) {
    check(u32(at) === LISTING);
    const name = new TextDecoder().decode(new Uint8Array(view.buffer, at + 46, u16(at + 28)));
    const [crc, packed, size, offset] = [16, 20, 24, 42].map((field) => u32(at + field));
    const entry = { method: u16(at + 10), crc, packed, size, offset };
    files.set(name.replaceAll("\\", "/"), {
      size,
      read: () => extract(blob, entry).catch(damaged),
    });
  }
  return files;
}

async function extract(blob, { method, crc, packed, size, offset }) {
  const { u16, u32 } = await fields(blob, offset, 30);
  check(u32(0) === ENTRY && [STORED, DEFLATED].includes(method));
  const start = offset + 30 + u16(26) + u16(28);
  let stream = blob.slice(start, start + packed).stream();
  if (method === DEFLATED) stream = stream.pipeThrough(new DecompressionStream("deflate-raw"));
  const reader = stream.getReader();
  const bytes = new Uint8Array(size);
  try {
    for (let at = 0, part; (part = (await reader.read()).value); at += part.length) {
      bytes.set(part, at); // throws once there is more than the stated size
    }
  } finally {
    reader.cancel().catch(() => {});
  }
  check(crc32(bytes) === crc);
  return bytes;
}

// A map from each name to {size, read}. `read` resolves to exactly `size` bytes.
export const openZip = (blob) => list(blob).catch(damaged);

// Numbers as little-endian bytes, each given as [width, value].
const pack = (...numbers) =>
  Uint8Array.from(
    numbers.flatMap(([width, value]) =>
      Array.from({ length: width }, (_, at) => (value >>> (8 * at)) & 255),
    ),
  );

// `files` maps ASCII names to text.
export function writeZip(files) {
  const [entries, listing] = [[], []];
  let offset = 0;
  for (const [path, text] of Object.entries(files)) {
    const [name, data] = [path, text].map((part) => new TextEncoder().encode(part));
    // The version needed, flags, method, time, date (1980), check, sizes, and lengths of name and extra.
    const shared = pack(
      ...[20, 0, STORED, 0, 33].map((value) => [2, value]),
      ...[crc32(data), data.length, data.length].map((value) => [4, value]),
      [2, name.length],
      [2, 0],
    );
    entries.push(pack([4, ENTRY]), shared, name, data);
    listing.push(pack([4, LISTING], [2, 20]), shared, new Uint8Array(10), pack([4, offset]), name);
    offset += 30 + name.length + data.length;
  }
  const total = [2, Object.keys(files).length];
  const end = pack(
    [4, END],
    [4, 0],
    total,
    total,
    [4, new Blob(listing).size],
    [4, offset],
    [2, 0],
  );
  return new Blob([...entries, ...listing, end], { type: "application/octet-stream" });
}
