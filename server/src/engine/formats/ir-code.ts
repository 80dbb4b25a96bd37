// What control flow, profiles and debug locations need of LLVM IR. Bitcode and text are both read into it.
import type { ByteString } from '../bytes/byte-string';

export interface IrCode {
  readonly sourceFileName: ByteString;
  /** Those that it defines. */
  readonly functions: readonly IrFunction[];
}

export interface IrFunction {
  readonly name: ByteString;
  readonly subprogram: IrScope | undefined;
  readonly profile: IrProfile | undefined;
  /** Decoded at each call. The entry comes first, and each block ends with its terminator. */
  blocks(): IrInstruction[][];
}

/** Debug intrinsics and debug records are not instructions here. */
export interface IrInstruction {
  /** `unreachable` and `invoke` tell which ways are seldom taken. */
  kind: 'other' | 'call' | 'invoke' | 'unreachable';
  /** Undefined for an indirect call. Aliases and casts are looked through. */
  callee?: ByteString;
  /** A terminator's, as indexes of blocks, in the order of their weights. */
  successors?: number[];
  location?: IrLocation;
  profile?: IrProfile;
  /** The locations in `!llvm.loop`: where the loop starts, and where it ends. */
  loop?: IrLocation[];
}

/** A `!prof` node, such as `branch_weights` with its numbers. */
export interface IrProfile {
  /** Its strings. */
  readonly labels: readonly ByteString[];
  readonly values: readonly bigint[];
}

export interface IrLocation {
  readonly line: number;
  readonly column: number;
  readonly scope: IrScope | undefined;
  readonly inlinedAt: IrLocation | undefined;
}

export interface IrScope {
  readonly file: IrFile | undefined;
  readonly line: number;
}

export interface IrFile {
  readonly name: ByteString;
  readonly directory: ByteString;
  /** In hexadecimal. */
  readonly md5: string | undefined;
}

/** A call of one of these does no work. */
export function isDebugIntrinsic(name: ByteString | undefined): boolean {
  return name?.startsWith('llvm.dbg.') === true;
}
