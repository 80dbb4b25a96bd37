import { attempt, type ErrorPlace, InputError, OutOfMemoryError, startFailure } from '../bytes';

/** The reference library, compiled to WebAssembly. Its functions take addresses in `HEAPU8`. */
interface Library {
  readonly HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _compressBound(size: number): number;
  /** These two return the size, or a negative number on failure. */
  _compress(target: number, capacity: number, source: number, size: number, level: number): number;
  _decompress(target: number, capacity: number, source: number, size: number): number;
}

/** The engine is typed without the DOM, where TypeScript declares this. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => object;
};

/** Node has this from 22.15 on. It stops after one frame, and `bytesWritten` says where that was. */
type DecompressFrame = (
  compressed: Uint8Array,
  options: { info: true; maxOutputLength: number },
) => { buffer: Buffer; engine: { bytesWritten: number } };

/** An RLE block of 4 bytes can stand for 128 KiB, which is the best that the format can do. */
const MAX_COMPRESSION_RATIO = 1 << 15;
const MAX_HEAP_SIZE = 2 ** 31;
/** The level that LLVM's tools use. */
const LEVEL = 5;

let compiled: object | undefined;

/** Decompresses zstd frames whose total size is stated beside them, and never produces more than that. */
export function unzstdExactly(compressed: Uint8Array, size: number, place: ErrorPlace): Buffer {
  if (size > compressed.length * MAX_COMPRESSION_RATIO) {
    throw new InputError(place, `${compressed.length} compressed bytes cannot hold the stated ${size}`);
  }
  if (size + compressed.length >= MAX_HEAP_SIZE)
    throw new InputError(place, `${size} bytes of zstd data are too many to hold`);
  let bytes = attempt(() => decompressWithLibrary(compressed, size, place));
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- importing the namespace would load zlib at each start
  const decompressFrame = (require('node:zlib') as { zstdDecompressSync?: DecompressFrame }).zstdDecompressSync;
  // Node's zstd needs no address space in advance, but only some versions have it.
  if (bytes instanceof OutOfMemoryError && decompressFrame)
    bytes = decompressWithNode(decompressFrame, compressed, size);
  if (bytes instanceof InputError) throw bytes;
  if (!bytes) throw new InputError(place, `the zstd data is damaged, or holds more than the stated ${size} bytes`);
  if (bytes.length !== size)
    throw new InputError(place, `zstd data holds ${bytes.length} bytes, not the stated ${size}`);
  return bytes;
}

/** Compresses `bytes` as one frame. */
export function zstd(bytes: Uint8Array, place: ErrorPlace): Buffer {
  const library = startLibrary(place, 'compress it with zstd');
  const capacity = 2 * bytes.length < MAX_HEAP_SIZE ? library._compressBound(bytes.length) : 0;
  const target = capacity && library._malloc(capacity + bytes.length);
  if (target) library.HEAPU8.set(bytes, target + capacity);
  const produced = target && library._compress(target, capacity, target + capacity, bytes.length, LEVEL);
  if (produced <= 0)
    throw new OutOfMemoryError(place, `not enough memory for WebAssembly to compress ${bytes.length} bytes with zstd`);
  return Buffer.from(library.HEAPU8.subarray(target, target + produced));
}

/** Returns undefined if the data is damaged or holds more than `size` bytes, as does `decompressWithNode`. */
function decompressWithLibrary(compressed: Uint8Array, size: number, place: ErrorPlace): Buffer | undefined {
  const library = startLibrary(place, 'decompress its zstd data');
  const target = library._malloc(size + compressed.length);
  if (target === 0)
    throw new OutOfMemoryError(place, `not enough memory for WebAssembly to hold ${size} bytes of zstd data`);
  library.HEAPU8.set(compressed, target + size);
  const produced = library._decompress(target, size, target + size, compressed.length);
  return produced < 0 ? undefined : Buffer.from(library.HEAPU8.subarray(target, target + produced));
}

function decompressWithNode(
  decompressFrame: DecompressFrame,
  compressed: Uint8Array,
  size: number,
): Buffer | undefined {
  const parts: Buffer[] = [];
  for (let at = 0, left = size; at < compressed.length;) {
    try {
      const { buffer, engine } = decompressFrame(compressed.subarray(at), { info: true, maxOutputLength: left + 1 });
      if (engine.bytesWritten === 0 || buffer.length > left) return undefined;
      parts.push(buffer);
      at += engine.bytesWritten;
      left -= buffer.length;
    } catch {
      return undefined;
    }
  }
  return Buffer.concat(parts);
}

/**
 * The package's own entry point loads in the background, so this uses Emscripten's hook to start it at once.
 * WebAssembly memory never shrinks, so each use gets an instance that can be collected afterwards.
 */
function startLibrary(place: ErrorPlace, task: string): Library {
  /* eslint-disable @typescript-eslint/no-require-imports -- loaded on first use, and synchronously */
  const start = require('@foxglove/wasm-zstd/dist/wasm-zstd.js') as (settings: object) => unknown;
  const module = (compiled ??= new WebAssembly.Module(
    require('@foxglove/wasm-zstd/dist/wasm-zstd.wasm') as Uint8Array,
  ));
  /* eslint-enable @typescript-eslint/no-require-imports */
  // Emscripten would turn a failure of the hook into the rejection of a promise, so the hook only takes its arguments.
  let instantiate!: () => void;
  const library = {
    instantiateWasm: (imports: object, receive: (instance: object) => void): void => {
      instantiate = () => receive(new WebAssembly.Instance(module, imports));
    },
  };
  start(library);
  try {
    instantiate();
  } catch (error) {
    throw startFailure(error, place.file, task);
  }
  return library as unknown as Library;
}
