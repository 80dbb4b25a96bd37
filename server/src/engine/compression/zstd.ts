import { type ErrorPlace, InputError } from '../bytes';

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
  const library = startLibrary();
  const total = size + compressed.length;
  const target = total < MAX_HEAP_SIZE ? library._malloc(total) : 0;
  if (target === 0) throw new InputError(place, `${size} bytes of zstd data are too many to hold`);
  library.HEAPU8.set(compressed, target + size);
  const produced = library._decompress(target, size, target + size, compressed.length);
  if (produced < 0)
    throw new InputError(place, `the zstd data is damaged, or holds more than the stated ${size} bytes`);
  if (produced !== size) throw new InputError(place, `zstd data holds ${produced} bytes, not the stated ${size}`);
  return Buffer.from(library.HEAPU8.subarray(target, target + size));
}

/** Compresses `bytes` as one frame. */
export function zstd(bytes: Uint8Array, place: ErrorPlace): Buffer {
  const library = startLibrary();
  const capacity = 2 * bytes.length < MAX_HEAP_SIZE ? library._compressBound(bytes.length) : 0;
  const target = capacity && library._malloc(capacity + bytes.length);
  if (target) library.HEAPU8.set(bytes, target + capacity);
  const produced = target && library._compress(target, capacity, target + capacity, bytes.length, LEVEL);
  if (produced <= 0) throw new InputError(place, `${bytes.length} bytes are too many to compress with zstd`);
  return Buffer.from(library.HEAPU8.subarray(target, target + produced));
}

/**
 * The package's own entry point loads in the background, so this uses Emscripten's hook to start it at once.
 * WebAssembly memory never shrinks, so each use gets an instance that can be collected afterwards.
 */
function startLibrary(): Library {
  /* eslint-disable @typescript-eslint/no-require-imports -- loaded on first use, and synchronously */
  const start = require('@foxglove/wasm-zstd/dist/wasm-zstd.js') as (settings: object) => unknown;
  const module = (compiled ??= new WebAssembly.Module(
    require('@foxglove/wasm-zstd/dist/wasm-zstd.wasm') as Uint8Array,
  ));
  /* eslint-enable @typescript-eslint/no-require-imports */
  const library = {
    instantiateWasm: (imports: object, receive: (instance: object) => void): void =>
      receive(new WebAssembly.Instance(module, imports)),
  };
  start(library);
  return library as unknown as Library;
}
