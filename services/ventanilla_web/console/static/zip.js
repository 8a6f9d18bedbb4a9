// Packs files into a .zip, uncompressed, so that many can be the body of one request.

const CRC = Uint32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
  return byte;
});

export async function zipOf(files) {
  const [parts, index] = [[], []];
  let offset = 0;
  for (const file of files) {
    const name = new TextEncoder().encode(file.name);
    const crc = crcOf(new Uint8Array(await file.arrayBuffer()));
    // The version, the flag for names in UTF-8, no compression, no time, a date, and the sizes.
    const entry = [[2, 20], [2, 0x800], [2, 0], [2, 0], [2, 0x21], [4, crc], [4, file.size], [4, file.size], [2, name.length], [2, 0]];
    index.push(packed([4, 0x02014b50], [2, 20], ...entry, [2, 0], [4, 0], [4, 0], [4, offset]), name);
    parts.push(packed([4, 0x04034b50], ...entry), name, file);
    offset += 30 + name.length + file.size;
  }
  const end = packed([4, 0x06054b50], [4, 0], [2, files.length], [2, files.length], [4, new Blob(index).size], [4, offset], [2, 0]);
  return new Blob([...parts, ...index, end]);
}

function crcOf(bytes) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC[(crc ^ bytes[at]) & 255];
  return ~crc;
}

/** Numbers, each after its size in bytes, with the least significant byte first. */
function packed(...numbers) {
  return Uint8Array.from(numbers.flatMap(([size, number]) => Array.from({ length: size }, (_, n) => number >>> (8 * n))));
}
