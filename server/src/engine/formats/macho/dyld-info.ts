import type { ByteString, Cursor } from '../../bytes';
import { LC } from './constants';
import type { MachOFile } from './file';

export type BindTable = 'bind' | 'weak bind' | 'lazy bind';

/** A symbol that the loader looks up. */
export interface BindTarget {
  readonly name: ByteString;
  /** The library, counting from 1. 0 is the image itself, -1 the executable, and below that any library. */
  readonly ordinal: number;
  /** Whether the symbol may be missing at run time. */
  readonly isWeakImport: boolean;
}

/** A word that the loader patches. A bind writes the address of `target`, and a rebase adds the image's slide. */
export interface Fixup {
  readonly address: bigint;
  /** 1 for a pointer; 2 and 3 for absolute and relative addresses in code. */
  readonly type: number;
  readonly target?: BindTarget;
  readonly addend: bigint;
}

export const POINTER_FIXUP = 1;

/** The tables are in the order of the load command's fields. */
const TABLES = ['rebase', 'bind', 'weak bind', 'lazy bind', 'export trie'] as const;

const Rebase = {
  Done: 0,
  SetType: 1,
  SetSegmentAndOffset: 2,
  AddAddress: 3,
  AddScaled: 4,
  DoImmediateTimes: 5,
  DoTimes: 6,
  DoAndAdd: 7,
  DoTimesSkipping: 8,
} as const;

const Bind = {
  Done: 0,
  SetOrdinalImmediate: 1,
  SetOrdinal: 2,
  SetSpecialOrdinal: 3,
  SetSymbol: 4,
  SetType: 5,
  SetAddend: 6,
  SetSegmentAndOffset: 7,
  AddAddress: 8,
  Do: 9,
  DoAndAdd: 10,
  DoAndAddScaled: 11,
  DoTimesSkipping: 12,
  Threaded: 13,
} as const;
const BIND_WEAK_IMPORT = 1;
const THREADED_SET_TABLE_SIZE = 0;

/** Returns a cursor over one table of `LC_DYLD_INFO`. It is empty in a file without that command. */
export function dyldTable(file: MachOFile, table: (typeof TABLES)[number]): Cursor {
  const command = file.command(LC.DYLD_INFO_ONLY, LC.DYLD_INFO)?.skip(8 * TABLES.indexOf(table));
  return file.cursorOver(command?.u32() ?? 0, command?.u32() ?? 0, `dyld info: ${table}`);
}

export function readRebases(file: MachOFile): Fixup[] {
  const cursor = dyldTable(file, 'rebase');
  const state = new FixupState(file, cursor);
  while (!cursor.atEnd) {
    const byte = cursor.u8();
    const [opcode, immediate] = [byte >> 4, byte & 0xf];
    if (opcode === Rebase.Done) break;
    else if (opcode === Rebase.SetType) state.type = immediate;
    else if (opcode === Rebase.SetSegmentAndOffset) state.moveTo(immediate, cursor.bigUleb());
    else if (opcode === Rebase.AddAddress) state.advance(cursor.bigUleb());
    else if (opcode === Rebase.AddScaled) state.advance(BigInt(immediate) * state.wordSize);
    else if (opcode === Rebase.DoImmediateTimes) state.emit(immediate);
    else if (opcode === Rebase.DoTimes) state.emit(cursor.uleb());
    else if (opcode === Rebase.DoAndAdd) state.emit(1, cursor.bigUleb());
    else if (opcode === Rebase.DoTimesSkipping) state.emit(cursor.uleb(), cursor.bigUleb());
    else throw cursor.error(`unknown rebase opcode ${opcode}`);
  }
  return state.fixups;
}

/**
 * Runs a table's opcodes. In early arm64e files the table only lists targets, and the places are threaded through the
 * data, so there `fixups` is empty.
 */
export function readBinds(file: MachOFile, table: BindTable): { targets: BindTarget[]; fixups: Fixup[] } {
  const cursor = dyldTable(file, table);
  const state = new FixupState(file, cursor);
  const targets = new Set<BindTarget>();
  let target: BindTarget = { name: '', ordinal: 0, isWeakImport: false };
  let threaded = false;
  const bind = (times: number, skip?: bigint): void => {
    targets.add(target);
    if (!threaded) state.emit(times, skip, target);
  };
  while (!cursor.atEnd) {
    const byte = cursor.u8();
    const [opcode, immediate] = [byte >> 4, byte & 0xf];
    if (opcode === Bind.Done) {
      // Each lazy binding is a program of its own.
      if (table !== 'lazy bind') break;
    } else if (opcode === Bind.SetOrdinalImmediate) target = { ...target, ordinal: immediate };
    else if (opcode === Bind.SetOrdinal) target = { ...target, ordinal: cursor.uleb() };
    else if (opcode === Bind.SetSpecialOrdinal) target = { ...target, ordinal: immediate && immediate - 16 };
    else if (opcode === Bind.SetSymbol) {
      target = { ...target, name: cursor.cString(), isWeakImport: (immediate & BIND_WEAK_IMPORT) !== 0 };
    } else if (opcode === Bind.SetType) state.type = immediate;
    else if (opcode === Bind.SetAddend) state.addend = cursor.bigSleb();
    else if (opcode === Bind.SetSegmentAndOffset) state.moveTo(immediate, cursor.bigUleb());
    else if (opcode === Bind.AddAddress) state.advance(cursor.bigUleb());
    else if (opcode === Bind.Do) bind(1);
    else if (opcode === Bind.DoAndAdd) bind(1, cursor.bigUleb());
    else if (opcode === Bind.DoAndAddScaled) bind(1, BigInt(immediate) * state.wordSize);
    else if (opcode === Bind.DoTimesSkipping) bind(cursor.uleb(), cursor.bigUleb());
    else if (opcode === Bind.Threaded) {
      threaded = true;
      if (immediate === THREADED_SET_TABLE_SIZE) cursor.uleb();
    } else throw cursor.error(`unknown bind opcode ${opcode}`);
  }
  return { targets: [...targets], fixups: state.fixups };
}

/** The registers that rebase and bind opcodes share. */
class FixupState {
  readonly fixups: Fixup[] = [];
  readonly wordSize: bigint;
  type = POINTER_FIXUP;
  addend = 0n;
  private address = 0n;

  constructor(
    private readonly file: MachOFile,
    private readonly cursor: Cursor,
  ) {
    this.wordSize = BigInt(file.encoding.wordSize);
  }

  moveTo(segmentIndex: number, offset: bigint): void {
    const segment = this.file.segmentCommands().at(segmentIndex);
    if (!segment) throw this.cursor.error(`there is no segment ${segmentIndex}`);
    this.address = segment.address + offset;
  }

  /** A step backwards is stored as an addition that wraps around. */
  advance(distance: bigint): void {
    this.address = BigInt.asUintN(8 * this.file.encoding.wordSize, this.address + distance);
  }

  emit(times: number, skip = 0n, target?: BindTarget): void {
    if ((this.fixups.length + times) * this.file.encoding.wordSize > this.file.source.size) {
      throw this.cursor.error('there are more fixups than the file has words');
    }
    for (let done = 0; done < times; done++) {
      this.fixups.push({ address: this.address, type: this.type, target, addend: this.addend });
      this.advance(this.wordSize + skip);
    }
  }
}
