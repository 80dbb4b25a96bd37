import { shell } from './commands';

/** The systems that inputs are cross-compiled for, as clang's triples. */
export const TARGETS = {
  linux: 'x86_64-unknown-linux-gnu',
  macos: 'arm64-apple-macos13',
  windows: 'x86_64-pc-windows-msvc',
  wasm: 'wasm32-unknown-unknown',
  arm: 'thumbv7em-none-eabi',
};

/** Runs `clang-22 -c ARGS` in `folder`, for a key of `TARGETS` or any triple. The sources can include no system header. */
export function crossCompile(folder, target, args) {
  shell(folder, `clang-22 --target=${TARGETS[target] ?? target} -c ${args}`);
}
