// A file as text that a tab's storage can keep.

/** Storage holds some five million characters, and results need room too. */
const MOST_PACKED = 2.5 * 2 ** 20;

/**
 * @param {Blob} file
 * @param {CompressionStream | DecompressionStream} stream
 */
const through = (file, stream) => new Response(file.stream().pipeThrough(stream)).blob();

/**
 * Nothing, if it is too large even when compressed.
 * @param {Blob} file
 * @returns {Promise<string | undefined>}
 */
export async function packed(file) {
  if (file.size > 10 * MOST_PACKED) return undefined;
  const small = await through(file, new CompressionStream("gzip"));
  if (small.size > MOST_PACKED) return undefined;
  const bytes = new Uint8Array(await small.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** @param {string} text */
export function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return through(new Blob([bytes]), new DecompressionStream("gzip"));
}
