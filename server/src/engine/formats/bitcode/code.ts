// Reads function bodies, but only the parts that `IrCode` needs.
import { type ByteSource, InputError } from '../../bytes';
import { type IrCode, type IrFunction, type IrInstruction, type IrLocation, isDebugIntrinsic } from '../ir-code';
import { type BitstreamBlock, BlockReader } from './bitstream';
import { BlockId, FunctionCode as Code, MetadataKind } from './constants';
import { BitcodeFile } from './file';
import { MetadataTable } from './metadata';
import type { GlobalValue, IrModule } from './module';
import { IrConstants, IrTypes } from './values';

interface ModuleContext {
  readonly module: IrModule;
  readonly types: IrTypes;
  readonly constants: IrConstants;
  readonly metadata: MetadataTable;
}

interface Body {
  subprogram: IrFunction['subprogram'];
  profile: IrFunction['profile'];
  readonly blocks: IrInstruction[][];
}

const MIN_MODULE_VERSION = 2;
const CALL_HAS_FAST_MATH_FLAGS = 1 << 17;
const WITHOUT_RESULT: readonly number[] = [
  Code.STORE,
  Code.STORE_OLD,
  Code.STOREATOMIC,
  Code.STOREATOMIC_OLD,
  Code.FENCE,
];

export function readBitcodeCode(source: ByteSource): IrCode {
  const { modules } = new BitcodeFile(source);
  const functions = modules.flatMap((module) => {
    const place = { file: source.name };
    if (module.version < MIN_MODULE_VERSION)
      throw new InputError(place, 'functions of bitcode before LLVM 5 are not read');
    const types = new IrTypes(module);
    const constants = new IrConstants(module, types, module.blocks, module.globals.length);
    const metadata = new MetadataTable(blocksOf(module.blocks, BlockId.METADATA), constants.integers);
    const defined = module.globals.filter(({ kind, isDeclaration }) => kind === 'function' && !isDeclaration);
    const bodies = blocksOf(module.blocks, BlockId.FUNCTION);
    if (bodies.length !== defined.length) {
      throw new InputError(place, `it defines ${defined.length} functions, but holds ${bodies.length} bodies`);
    }
    return defined.map((global, i): IrFunction => {
      const read = (): Body => new BodyReader({ module, types, constants, metadata }, global, bodies[i]).read();
      const { subprogram, profile } = read();
      return { name: global.name, subprogram, profile, blocks: () => read().blocks };
    });
  });
  return { sourceFileName: modules[0].sourceFileName, functions };
}

function blocksOf(blocks: readonly BitstreamBlock[], wanted: number): BitstreamBlock[] {
  return blocks.filter(({ id }) => id === wanted);
}

class BodyReader {
  private readonly reader: BlockReader;
  private readonly instructions: IrInstruction[] = [];
  private readonly blocks: IrInstruction[][] = [];
  private scope: Pick<ModuleContext, 'constants' | 'metadata'> | undefined;
  /** The ID of the next value to be defined. Operands refer to values relative to this ID. */
  private nextValue = 0;

  constructor(
    private readonly context: ModuleContext,
    private readonly global: GlobalValue,
    block: BitstreamBlock,
  ) {
    this.reader = new BlockReader(block);
  }

  read(): Body {
    const { reader, instructions, blocks } = this;
    let block: IrInstruction[] = [];
    let location: IrLocation | undefined;
    while (reader.next()) {
      const { code, operands } = reader;
      if (code === Code.DECLAREBLOCKS) continue;
      const { metadata } = (this.scope ??= this.readScope());
      if (code === Code.DEBUG_LOC) {
        const [line = 0, column = 0, scope, inlinedAt] = operands;
        location = { line, column, scope: metadata.scope(scope - 1), inlinedAt: metadata.location(inlinedAt - 1) };
      }
      if (code === Code.DEBUG_LOC || code === Code.DEBUG_LOC_AGAIN) {
        if (instructions.length > 0) instructions[instructions.length - 1].location = location;
      } else if (code !== Code.OPERAND_BUNDLE && (code < Code.BLOCKADDR_USERS || code > Code.LAST_DEBUG_RECORD)) {
        const instruction = this.readInstruction();
        instructions.push(instruction);
        if (!isDebugIntrinsic(instruction.callee)) block.push(instruction);
        if (!instruction.successors) continue;
        blocks.push(block);
        block = [];
      }
    }
    if (block.length > 0 || blocks.length === 0) throw reader.error('a block has no terminator');
    if (instructions.some(({ successors }) => successors?.some((target) => !(target < blocks.length)))) {
      throw reader.error('a branch leads to a block that is not defined');
    }
    return { ...this.readAttachments(this.scope!.metadata), blocks };
  }

  /** A function's constants and metadata come before its first instruction. */
  private readScope(): Pick<ModuleContext, 'constants' | 'metadata'> {
    const { module, types, constants: outer, metadata } = this.context;
    const { blocks } = this.reader;
    const parameters = types.signatures.get(this.global.typeId)?.parameters ?? 0;
    const constants = new IrConstants(module, types, blocks, outer.end + parameters, outer);
    this.nextValue = constants.end;
    return { constants, metadata: new MetadataTable(blocksOf(blocks, BlockId.METADATA), outer.integers, metadata) };
  }

  private readInstruction(): IrInstruction {
    const { code, operands } = this.reader;
    const terminator = (successors: number[]): IrInstruction => ({ kind: 'other', successors });
    switch (code) {
      case Code.RET:
      case Code.RESUME:
        return terminator([]);
      case Code.UNREACHABLE:
        return { kind: 'unreachable', successors: [] };
      case Code.BR:
        return terminator(operands.slice(0, 2));
      case Code.SWITCH:
        return terminator(operands.filter((_, i) => i >= 2 && i % 2 === 0));
      case Code.INDIRECTBR:
        return terminator(operands.slice(2));
      case Code.CLEANUPRET:
      case Code.CATCHRET:
        return terminator(operands.slice(1));
      case Code.CATCHSWITCH:
        this.nextValue++;
        return terminator(operands.slice(2));
      case Code.INVOKE:
        return { ...this.readCall('invoke', 4), successors: operands.slice(2, 4) };
      case Code.CALLBR:
        return {
          ...this.readCall('other', 4 + operands[3]),
          successors: [operands[2], ...operands.slice(4, 4 + operands[3])],
        };
      case Code.CALL:
        return this.readCall('call', operands[1] & CALL_HAS_FAST_MATH_FLAGS ? 3 : 2);
      default:
        if (!WITHOUT_RESULT.includes(code)) this.nextValue++;
        return { kind: 'other' };
    }
  }

  /** `typeAt` is the index of the operand that holds the callee's type. The next operand is the callee. */
  private readCall(kind: IrInstruction['kind'], typeAt: number): IrInstruction {
    const { operands } = this.reader;
    const { constants } = this.scope!;
    const signature = this.context.types.signatures.get(operands[typeAt]);
    if (!signature || operands.length <= typeAt + 1) throw this.reader.error('a call has no callee of a function type');
    const value = this.nextValue - operands[typeAt + 1];
    if (signature.returnsValue) this.nextValue++;
    return constants.isAssembly(value) ? { kind: 'other' } : { kind, callee: constants.functionOf(value) };
  }

  /** Each record lists pairs of a kind and a node. An instruction's record starts with the instruction's index. */
  private readAttachments(metadata: MetadataTable): Omit<Body, 'blocks'> {
    const own: Omit<Body, 'blocks'> = { subprogram: undefined, profile: undefined };
    for (const block of blocksOf(this.reader.blocks, BlockId.METADATA_ATTACHMENT)) {
      for (const reader = new BlockReader(block); reader.next();) {
        const { operands } = reader;
        const first = operands.length % 2;
        const instruction = first === 1 ? this.instructions.at(operands[0]) : undefined;
        if (first === 1 && !instruction) throw reader.error('metadata is attached to an instruction that is missing');
        for (let at = first; at < operands.length; at += 2) {
          const [kind, id] = [operands[at], operands[at + 1]];
          if (kind === MetadataKind.prof) (instruction ?? own).profile = metadata.profile(id);
          else if (kind === MetadataKind.loop && instruction) instruction.loop = metadata.loop(id);
          else if (kind === MetadataKind.dbg && !instruction) own.subprogram = metadata.scope(id);
        }
      }
    }
    return own;
  }
}
