import { type ByteString, MAX_IR_CHAIN_LENGTH } from '../../bytes';
import { type BitstreamBlock, BlockReader } from './bitstream';
import { BlockId, ConstantCode, INLINE_ASM_CODES, TypeCode } from './constants';
import { type GlobalValue, type IrModule, recordsOf } from './module';

export type TypeRecord = Pick<BlockReader, 'code' | 'operands'>;

export interface FunctionType {
  readonly returnsValue: boolean;
  readonly parameters: number;
}

/** Returns the module's types in the order of their IDs. */
export function readTypes(module: IrModule): TypeRecord[] {
  const types: TypeRecord[] = [];
  for (const { code, operands } of recordsOf(module, BlockId.TYPE)) {
    if (code !== TypeCode.NUMENTRY && code !== TypeCode.STRUCT_NAME) types.push({ code, operands: [...operands] });
  }
  return types;
}

export class IrTypes {
  readonly signatures = new Map<number, FunctionType>();
  readonly integerWidths = new Map<number, number>();

  constructor(module: IrModule) {
    let voidId: number | undefined;
    for (const [id, { code, operands }] of readTypes(module).entries()) {
      if (code === TypeCode.VOID) voidId = id;
      else if (code === TypeCode.INTEGER) this.integerWidths.set(id, Math.min(operands[0] ?? 0, 64));
      else if (code === TypeCode.FUNCTION) {
        this.signatures.set(id, { returnsValue: operands[1] !== voidId, parameters: operands.length - 2 });
      }
    }
  }
}

/** The constants of a module, or of a function. Each takes the next value ID. */
export class IrConstants {
  /** The value of each integer constant, as an unsigned number. */
  readonly integers = new Map<number, bigint>();
  /** The value ID that follows the last constant. */
  readonly end: number;
  private readonly casts = new Map<number, number>();
  private readonly assembly = new Set<number>();

  constructor(
    private readonly module: IrModule,
    types: IrTypes,
    blocks: readonly BitstreamBlock[],
    firstId: number,
    private readonly outer?: IrConstants,
  ) {
    let id = firstId;
    for (const block of blocks.filter(({ id }) => id === BlockId.CONSTANTS)) {
      // Until a record sets it, the type is i32.
      let width: number | undefined = 32;
      for (const reader = new BlockReader(block); reader.next();) {
        const { code, operands } = reader;
        if (code === ConstantCode.SETTYPE) {
          width = types.integerWidths.get(operands[0]);
          continue;
        }
        if (width && code === ConstantCode.NULL) this.integers.set(id, 0n);
        else if (width && code === ConstantCode.INTEGER && operands.length > 0) {
          this.integers.set(id, BigInt.asUintN(width, decodeSignRotated(reader.exactOperand(0))));
        } else if (code === ConstantCode.CE_CAST) this.casts.set(id, operands[2]);
        else if (INLINE_ASM_CODES.includes(code)) this.assembly.add(id);
        id++;
      }
    }
    this.end = id;
  }

  isAssembly(id: number): boolean {
    return this.assembly.has(id);
  }

  /** The name of the function that a value stands for, behind any aliases and casts. */
  functionOf(value: number): ByteString | undefined {
    let id: number | undefined = value;
    for (let left = MAX_IR_CHAIN_LENGTH; left > 0 && id !== undefined; left--) {
      const global: GlobalValue | undefined = id < 0 ? undefined : this.module.globals.at(id);
      if (global && global.aliasee === undefined) return global.name;
      id = global?.aliasee ?? this.casts.get(id) ?? this.outer?.casts.get(id);
    }
    return undefined;
  }
}

/** The sign is in the lowest bit, and negative zero encodes the most negative number. */
function decodeSignRotated(stored: bigint): bigint {
  return stored === 1n ? -(2n ** 63n) : stored & 1n ? -(stored >> 1n) : stored >> 1n;
}
