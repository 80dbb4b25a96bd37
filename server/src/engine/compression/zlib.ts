import { inflateSync } from 'node:zlib';
import { type ErrorPlace, InputError, MAX_DECOMPRESSED_SIZE } from '../bytes';

/** Deflate cannot shrink data further than this, so a larger stated size is false. */
const MAX_COMPRESSION_RATIO = 1032;
const MIN_CHUNK_SIZE = 64;

/** Inflates a zlib stream whose size is stated beside it, and never allocates more than that. */
export function inflateExactly(
  compressed: Uint8Array,
  size: number,
  place: ErrorPlace,
  limit = MAX_DECOMPRESSED_SIZE,
): Buffer {
  if (size > compressed.length * MAX_COMPRESSION_RATIO) {
    throw new InputError(place, `${compressed.length} compressed bytes cannot hold the stated ${size}`);
  }
  if (size > limit) throw new InputError(place, `compressed data of ${size} bytes is past the limit of ${limit}`);
  let bytes: Buffer;
  try {
    // One spare byte lets zlib finish within a single chunk, which saves a copy.
    bytes = inflateSync(compressed, { maxOutputLength: size + 1, chunkSize: Math.max(size + 1, MIN_CHUNK_SIZE) });
  } catch (error) {
    throw new InputError(place, `damaged zlib data: ${(error as Error).message}`);
  }
  if (bytes.length !== size)
    throw new InputError(place, `zlib data holds ${bytes.length} bytes, not the stated ${size}`);
  return bytes;
}
