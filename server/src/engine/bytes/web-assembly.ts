import { OutOfMemoryError } from './error';

/** V8's messages for a memory that it cannot reserve or grow. Emscripten repeats them inside an error of its own. */
const OUT_OF_MEMORY = /out of memory|(could not|cannot) allocate|unable to grow/i;

/** Emscripten would print each failure as well as throwing it. */
export const QUIET_EMSCRIPTEN = { printErr: (): void => {} };

/**
 * Returns what to throw for a WebAssembly module that did not start. Node 20 reserves 10 GB of address space for each,
 * which `ulimit -v` may forbid. `task` says what the module is for, starting with a verb.
 */
export function startFailure(error: unknown, file: string, task: string): unknown {
  if (!(error instanceof Error && OUT_OF_MEMORY.test(error.message))) return error;
  const remedy = "raise 'ulimit -v', or set NODE_OPTIONS=--disable-wasm-trap-handler";
  return new OutOfMemoryError({ file }, `not enough memory for WebAssembly to ${task}: ${remedy}`);
}
