// Capstone, compiled to WebAssembly. It is a bundle of its own, read when the first function is decoded.
import { QUIET_EMSCRIPTEN, startFailure } from '../bytes';
import { getOrCreate } from '../collections/maps';

export interface DecodedInstruction {
  readonly address: bigint;
  readonly size: number;
  readonly mnemonic: string;
  readonly operands: string;
}

/** Capstone's constants without their prefixes, such as `X86` and `64`. */
export interface CapstoneMode {
  readonly arch: string;
  readonly modes: readonly string[];
}

/** Decodes instructions until it meets invalid bytes or has `maxCount` of them. */
export type Decode = (
  dialect: CapstoneMode,
  bytes: Uint8Array,
  address: bigint,
  maxCount?: number,
) => DecodedInstruction[];

interface Handle {
  disasm_iter(bytes: Uint8Array, address: bigint, visit: (instruction: RawInstruction) => boolean): number;
}

type RawInstruction = Omit<DecodedInstruction, 'operands'> & { readonly op_str: string };
type Library = Record<string, number> & { Capstone: new (arch: number, mode: number) => Handle };

let loaded: Promise<Decode> | undefined;

/** `file` is the binary to name if Capstone cannot start. */
export function loadCapstone(file: string): Promise<Decode> {
  return (loaded ??= start()).catch((error: unknown) => {
    throw startFailure(error, file, 'decode its machine code');
  });
}

async function start(): Promise<Decode> {
  /* eslint-disable @typescript-eslint/no-require-imports -- loaded on first use */
  const create = require('@alexaltea/capstone-js') as (settings: object) => Promise<Library>;
  const wasmBinary = require('@alexaltea/capstone-js/dist/capstone.wasm') as Uint8Array;
  /* eslint-enable @typescript-eslint/no-require-imports */
  const library = await create({ ...QUIET_EMSCRIPTEN, wasmBinary });
  const handles = new Map<CapstoneMode, Handle>();
  return (dialect, bytes, address, maxCount = Infinity) => {
    const handle = getOrCreate(handles, dialect, () => {
      const mode = dialect.modes.reduce((bits, name) => bits | library[`MODE_${name}`], 0);
      return new library.Capstone(library[`ARCH_${dialect.arch}`], mode);
    });
    const decoded: DecodedInstruction[] = [];
    handle.disasm_iter(bytes, address, ({ address, size, mnemonic, op_str: operands }) => {
      return decoded.push({ address: BigInt.asUintN(64, address), size, mnemonic, operands }) < maxCount;
    });
    return decoded;
  };
}
