import fs from 'node:fs';
import { shell } from './commands';
import { scratch } from './scratch';

const SOURCES = {
  'app.c': `
    static int calls;
    __attribute__((noinline)) static int helper(int value) { return value + ++calls; }
    int api_one(void) { return helper(40); }
    int api_two(void) { return 1; }
    int main(void) { return api_one() + api_two(); }`,
  'firmware.c': 'int counter = 7; void reset(void) { for (;;) counter++; }',
  // .data gets no load address in flash.
  'firmware.ld':
    'SECTIONS { .text 0x08000000 : { *(.text*) } .data 0x20000000 : { *(.data*) } /DISCARD/ : { *(.ARM.exidx*) } }',
  'payload.txt': 'payload\n',
};

/** What `app` exits with. */
export const APP_STATUS = 42;

let built;

/** A new folder with `app`, `app.o`, `libapp.a`, `mac.o`, `firmware.elf` and `payload.txt`. */
export function rewriteInputs() {
  if (!built) {
    built = scratch(SOURCES);
    shell(
      built,
      `clang-22 -g -c app.c; clang-22 -fuse-ld=lld -Wl,--build-id app.o -o app; llvm-ar-22 rc libapp.a app.o
      clang-22 --target=arm64-apple-macos13 -g -c app.c -o mac.o
      clang-22 --target=thumbv7m-none-eabi -c firmware.c; ld.lld-22 -T firmware.ld -e reset firmware.o -o firmware.elf
      rm firmware.o firmware.ld firmware.c`,
    );
  }
  const folder = scratch();
  fs.cpSync(built, folder, { recursive: true });
  return folder;
}
