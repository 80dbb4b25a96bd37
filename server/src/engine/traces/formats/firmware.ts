// ESP-IDF's panics, and the register dumps of Cortex-M fault handlers and Zephyr. Firmware runs where it was linked.
import type { StackFrame, ModuleHint } from '../../process/frame';
import type { LogFact, LogSurroundings, TraceFormat } from '../trace-format';
import { hex, pattern, runtimeFrame, spanOf } from '../patterns';

/** Pairs of a program counter, which ESP-IDF has moved back into the call, and a stack pointer. */
const ESP_PAIR = /(?<address>0x[\da-f]{8}):0x[\da-f]{8}/dgi;
const ESP_HASH = /ELF file SHA256: *([\da-f]{8,64})/;
/** `PC      : 0x400d1234`, `r14/lr:  0x0800…`, `(r15/pc): 0x0800…`, `LR [R14] = 0800…`, `called at PC 0x400d…`. */
const REGISTER = new RegExp(
  pattern(
    String.raw`\b(?<register>pc|mepc|epc1|lr|ra)\b(?:\)| ?[[(]r1[45][\])])?\s{0,16}[:=]?\s{0,16}`,
    String.raw`(?<address>0x[\da-f]{1,16}|[\da-f]{8})\b`,
  ),
  'dgi',
);
/** A Cortex-M handler finds this in LR: it says how to return, and not where to. */
const EXC_RETURN = 0xffffff00n;

export const esp32: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    if (!text.includes('Backtrace:')) return undefined;
    const module = firmwareOf(around);
    return [...text.matchAll(ESP_PAIR)].map((match) => ({
      ...spanOf(match, 'address'),
      location: { origin: 'linked', value: hex(match.groups!.address) },
      addressKind: 'exact',
      module,
      awaitsMore: module === undefined,
    }));
  },

  fact(text): LogFact | undefined {
    const fileHash = ESP_HASH.exec(text)?.[1];
    return fileHash === undefined || /^0+$/.test(fileHash) ? undefined : { kind: 'firmware', fileHash };
  },
};

export const registers: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    // A sanitizer's heading repeats its first frame.
    if (text.includes('Sanitizer')) return undefined;
    return [...text.matchAll(REGISTER)].flatMap((match): StackFrame[] => {
      const { register, address } = match.groups!;
      if ((hex(address) | 0xffn) === (EXC_RETURN | 0xffn)) return [];
      const frame = runtimeFrame(match, /^(lr|ra)$/i.test(register) ? 'return' : 'exact', around);
      const isTentative = !/Faulting instruction|r14\/lr/.test(text);
      const label = `${register} ${address}`;
      if (frame.location.origin !== 'runtime') return [{ ...frame, label, isTentative }];
      // Wider addresses are a hosted program's, whose own backtrace follows and should not be kept waiting.
      const module = firmwareOf(around);
      return [{ ...frame, label, isTentative, module, awaitsMore: frame.runtime! <= 0xffffffffn && !module }];
    });
  },
};

/** The hash follows each backtrace. A boot prints it too, but that may have been before the board was flashed. */
function firmwareOf(around: LogSurroundings): ModuleHint | undefined {
  const fact = around.next('firmware');
  return fact && { fileHash: fact.fileHash };
}
