// The parts of LLVM IR that control flow, profiles and debug locations need. Bitcode and text are both read into this.
import type { ByteString } from '../bytes';

export interface IrCode {
  readonly sourceFileName: ByteString;
  /** The functions that the module defines, without declarations. */
  readonly functions: readonly IrFunction[];
}

export interface IrFunction {
  readonly name: ByteString;
  readonly subprogram: IrScope | undefined;
  readonly profile: IrProfile | undefined;
  /** Decodes the basic blocks on each call. The entry block comes first, and each block ends with its terminator. */
  blocks(): IrInstruction[][];
}

/** Debug intrinsics and debug records are not instructions here. */
export interface IrInstruction {
  /** `unreachable` and `invoke` show which edges are seldom taken. */
  kind: 'other' | 'call' | 'invoke' | 'unreachable';
  /** This is undefined for an indirect call. Aliases and casts are resolved. */
  callee?: ByteString;
  /** The indexes of a terminator's successor blocks, in the order of its branch weights. */
  successors?: number[];
  location?: IrLocation;
  profile?: IrProfile;
  /** The locations in `!llvm.loop`: where the loop starts, and where it ends. */
  loop?: IrLocation[];
}

/** A `!prof` node, such as `branch_weights` with its numbers. */
export interface IrProfile {
  /** The node's string operands. */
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
  /** The checksum in hexadecimal. */
  readonly md5: string | undefined;
}

/** A call to a debug intrinsic generates no code. */
export function isDebugIntrinsic(name: ByteString | undefined): boolean {
  return name?.startsWith('llvm.dbg.') === true;
}
