import { type ByteString, toByteString } from '../../../engine/bytes';
import { functionsByStart, inSourceOrder } from '../../../engine/coverage/gcov/gcc-summary';
import {
  branchesOf,
  type CountedGcovFunction,
  type GcovBlock,
  type GcovLine,
  type GcovSource,
  LineFlag,
} from '../../../engine/coverage/gcov/model';
import type { LineDecision } from '../../../engine/formats/file-lines';
import type { GcovNotes } from '../../../engine/formats/gcov/notes';
import { GcovSince } from '../../../engine/formats/gcov/records';
import type { Output } from '../../core';
import { countText } from './gcc-numbers';
import type { GccStyle } from './gcc-listing';

/** A function prints a value that is too large to build first. An undefined member is left out. */
type Value = string | number | boolean | undefined | readonly Value[] | Members | (() => void);
interface Members {
  readonly [key: string]: Value;
}

/** Up to GCC 12, gcov prints an object's members in the order of a hash table. This list agrees with it. */
const HASH_ORDER = [
  'gcc_version files format_version current_working_directory data_file lines functions file',
  'branches fallthrough count throw line_number unexecuted_block function_name',
  'blocks end_column start_line name blocks_executed execution_count demangled_name start_column end_line',
].flatMap((keys) => keys.split(' '));

/** Prints the JSON of GCC's gcov: version 1 as in GCC 9 to 13, or version 2, which adds blocks, calls and conditions. */
export class GccJson {
  private readonly usesHashOrder: boolean;

  constructor(
    private readonly out: Output,
    private readonly version: number,
    private readonly style: GccStyle,
    private readonly demangle: (name: ByteString) => ByteString,
  ) {
    this.usesHashOrder = version === 1 && style.version < GcovSince.InstantiationTotals && !style.conditions;
  }

  print(input: string, { version, workingFolder }: GcovNotes, sources: readonly GcovSource[]): void {
    this.printValue({
      format_version: String(this.version),
      gcc_version: `${Math.floor(version / 100)}.${version % 100}.0`,
      current_working_directory: workingFolder,
      data_file: toByteString(input),
      files: sources.map((source) => ({
        file: source.path,
        functions: () => this.printList(inSourceOrder(source.functions), (each) => this.describeFunction(each)),
        lines: () => this.printList(linesOf(source), (each) => this.describeLine(each)),
      })),
    });
  }

  private describeFunction({ notes, calls, blocks, blocksRun }: CountedGcovFunction): Members {
    return {
      name: notes.name,
      demangled_name: this.demangle(notes.name),
      start_line: notes.startLine,
      start_column: notes.startColumn,
      end_line: notes.endLine,
      end_column: notes.endColumn,
      blocks,
      blocks_executed: blocksRun,
      execution_count: calls,
    };
  }

  private describeLine({ line, number, owner }: ListedLine): Members {
    const { style } = this;
    const hasBlocks = this.version >= 2;
    const id = (block: number): number | undefined => (hasBlocks ? block : undefined);
    const ofBlocks = (isWanted: boolean, describe: (block: GcovBlock) => Members[]): Members[] =>
      isWanted ? line.blocks.flatMap(describe) : [];
    const branches = (block: GcovBlock): Members[] =>
      branchesOf(block).map(({ count, kind, isFallThrough, target }) => ({
        count,
        throw: kind === 'exception',
        fallthrough: isFallThrough,
        source_block_id: id(block.id),
        destination_block_id: id(target),
      }));
    const calls = (block: GcovBlock): Members[] =>
      block.arcs
        .filter(({ kind }) => kind === 'call')
        .map(({ count, target }) => ({
          source_block_id: block.id,
          destination_block_id: target,
          returned: block.count - count,
        }));
    const conditions = ({ decision }: GcovBlock): Members[] => (decision ? [describeDecision(decision)] : []);
    return {
      line_number: number,
      function_name: owner?.notes.name,
      count: line.ownCount,
      unexecuted_block: (line.flags & LineFlag.HasUnrunBlock) !== 0,
      block_ids: hasBlocks ? line.blocks.map((block) => block.id) : undefined,
      branches: ofBlocks(style.branches, branches),
      calls: hasBlocks ? ofBlocks(style.branches, calls) : undefined,
      conditions: hasBlocks || style.conditions ? ofBlocks(style.conditions, conditions) : undefined,
    };
  }

  private printValue(value: Value): void {
    const { out } = this;
    if (typeof value === 'string') out.print(quote(value));
    else if (typeof value === 'number') out.print(countText(value, false));
    else if (typeof value === 'function') value();
    else if (typeof value !== 'object') out.print(String(value));
    else if (Array.isArray(value)) this.printList(value as readonly Value[], (item) => item);
    else this.printMembers(value as Members);
  }

  private printList<Item>(items: Iterable<Item>, describe: (item: Item) => Value): void {
    let separator = '';
    this.out.print('[');
    for (const item of items) {
      this.out.print(separator);
      this.printValue(describe(item));
      separator = ', ';
    }
    this.out.print(']');
  }

  private printMembers(members: Members): void {
    let separator = '{"';
    for (const key of this.usesHashOrder ? HASH_ORDER : Object.keys(members)) {
      if (members[key] === undefined) continue;
      this.out.print(separator).print(key).print('": ');
      this.printValue(members[key]);
      separator = ', "';
    }
    this.out.print('}');
  }
}

interface ListedLine {
  readonly line: GcovLine;
  readonly number: number;
  readonly owner: CountedGcovFunction | undefined;
}

/** An instantiation's lines come together, at its start. Any other line is named for the innermost open function. */
function* linesOf(source: GcovSource): Iterable<ListedLine> {
  const starting = functionsByStart(source);
  const open: CountedGcovFunction[] = [];
  for (let number = 1; number < source.lines.length; number++) {
    for (const owner of starting.get(number) ?? []) {
      if (!owner.ownLines) open.push(owner);
      for (const [offset, line] of owner.ownLines?.entries() ?? [])
        if (line) yield { line, number: number + offset, owner };
    }
    const line = source.lines[number];
    if (line && line.flags & LineFlag.HasCode) yield { line, number, owner: open.at(-1) };
    if (open.at(-1)?.notes.endLine === number) open.pop();
  }
}

function describeDecision(decision: LineDecision): Members {
  const missedTrue = [...decision.keys()].filter((i) => !decision[i].whenTrue);
  const missedFalse = [...decision.keys()].filter((i) => !decision[i].whenFalse);
  const count = 2 * decision.length;
  const covered = count - missedTrue.length - missedFalse.length;
  return { count, covered, not_covered_true: missedTrue, not_covered_false: missedFalse };
}

/** Bytes outside ASCII stay as they are. */
function quote(bytes: string): string {
  return /^[ !#-[\]-~]*$/.test(bytes) ? `"${bytes}"` : JSON.stringify(bytes);
}
