// The Linux kernel's `name+0x12/0x40 [module]`: a symbol, an offset into it, and its size.
import type { StackFrame } from '../../process/frame';
import type { TraceFormat } from '../trace-format';
import { hex, pattern, spanOf } from '../patterns';

const FRAME = pattern(
  String.raw`(?<![\w.$])(?<frame>(?<name>[A-Za-z_][\w.$]*)\+(?<offset>0x[\da-f]{1,16})/(?<size>0x[\da-f]{1,16}))`,
  String.raw`(?: \[(?<module>[\w-]+)(?: (?<id>[\da-f]{16,}))?\])?`,
);
/** The program counter, and not a return address, on x86, arm64, ARM, PowerPC and RISC-V. */
const PROGRAM_COUNTER = /\b(?:[RE]?IP:|pc :|PC is at|NIP\b|epc :)/;

export const kernel: TraceFormat = {
  frames(text): StackFrame[] | undefined {
    if (!text.includes('/0x')) return undefined;
    return [...text.matchAll(new RegExp(FRAME, 'dg'))].map((match) => {
      const { name, offset, size, module, id } = match.groups!;
      const value = hex(offset);
      return {
        ...spanOf(match, 'frame'),
        location: { origin: 'symbol', name, value, size: hex(size) },
        // The kernel names a return address after its call's function, so an offset of 0 is never one.
        addressKind: value === 0n || PROGRAM_COUNTER.test(text) ? 'exact' : 'likely',
        module: { path: module === undefined ? 'vmlinux' : `${module}.ko`, buildId: id },
      };
    });
  },
};
