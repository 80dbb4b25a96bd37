// Builds a profiled program from IR that has a profile embedded in it.
import { asByteString, type ByteString } from '../../bytes';
import { hashOfName } from '../../formats/instrprof/function-keys';
import type { IrCode, IrFile, IrFunction, IrInstruction } from '../../formats/ir-code';
import {
  addCall,
  addInstructionRun,
  newProfiledFunction,
  type ProfiledCall,
  type ProfiledFunction,
  type ProfiledLoop,
  type ProfiledProgram,
} from '../program';
import { type BuiltText, SourceLoops } from '../source-loops';
import { blockCounts, weightsOf } from './block-counts';
import { describeLoop } from './loops';
import { type NaturalLoop, naturalLoops } from './natural-loops';
import { PlaceResolver } from './places';

const UNKNOWN_COUNT = 2n ** 64n - 1n;
const INDIRECT_CALL_TARGETS = 0n;

export function hasProfile({ functions }: IrCode): boolean {
  return functions.some((each) => entriesOf(each) !== undefined);
}

/** `textsOf` is given the files that the debug info names. */
export async function programOfIr(
  code: IrCode,
  textsOf: (files: ReadonlyMap<ByteString, IrFile>) => BuiltText,
): Promise<ProfiledProgram> {
  const ran = code.functions.filter((each) => (entriesOf(each) ?? 0) > 0);
  const places = new PlaceResolver();
  const profiledFunctions = ran.map((each) => {
    const { name, subprogram: scope } = each;
    const place = places.of({ scope, line: scope?.line ?? 0, column: 0, inlinedAt: undefined });
    for (const block of each.blocks()) for (const { location } of block) places.of(location);
    return newProfiledFunction(name, place, entriesOf(each));
  });
  const sources = await SourceLoops.open(places.files.keys(), textsOf(places.files));
  const builder = new FunctionBuilder(code.sourceFileName, profiledFunctions, places, sources);
  const estimated = ran.filter((each, i) => !builder.fill(profiledFunctions[i], each.blocks())).length;
  const unprofiled = code.functions.filter((each) => entriesOf(each) === undefined).length;
  const notes = [
    estimated > 0 &&
      `Counts are estimated in ${functions(estimated)}, where the branch weights do not add up. Optimization leaves ` +
        'ratios and not counts, and a call that never returns loses a path.',
    unprofiled > 0 && `The profile has no counts for ${functions(unprofiled)}.`,
    ran.length > 0 && places.files.size === 0 && 'The IR has no debug locations: compile it with -g.',
  ];
  return {
    unit: 'IR instructions',
    isExact: estimated === 0,
    functions: profiledFunctions,
    notes: notes.filter((note) => note !== false),
  };
}

function entriesOf({ profile }: IrFunction): number | undefined {
  const count = profile?.labels[0] === 'function_entry_count' ? profile.values.at(0) : undefined;
  return count === undefined || count === UNKNOWN_COUNT ? undefined : Number(count);
}

function functions(count: number): string {
  return `${count} ${count === 1 ? 'function' : 'functions'}`;
}

class FunctionBuilder {
  private readonly byName: Map<ByteString, ProfiledFunction>;
  private byReference: Map<bigint, ProfiledFunction> | undefined;

  constructor(
    private readonly sourceFileName: ByteString,
    profiledFunctions: readonly ProfiledFunction[],
    private readonly places: PlaceResolver,
    private readonly sources: SourceLoops,
  ) {
    this.byName = new Map(profiledFunctions.map((profiled) => [profiled.name, profiled]));
  }

  /** Returns whether the counts are exact. */
  fill(profiled: ProfiledFunction, blocks: readonly IrInstruction[][]): boolean {
    const { places, sources } = this;
    const terminators = blocks.map((block) => block[block.length - 1]);
    const { loops: naturals, innermost } = naturalLoops(terminators.map(({ successors }) => successors!));
    const counts = blockCounts(terminators, profiled.invocations!, innermost);
    const loops = new Map<NaturalLoop | undefined, ProfiledLoop>();
    for (const natural of naturals.filter(({ header }) => counts.blocks[header] >= 0.5)) {
      loops.set(natural, describeLoop(natural, loops.get(natural.parent), { terminators, counts, places, sources }));
      profiled.loops.push(loops.get(natural)!);
    }
    blocks.forEach((instructions, block) => {
      const count = counts.blocks[block];
      let natural = innermost[block];
      while (natural && !loops.has(natural)) natural = natural.parent;
      const loop = loops.get(natural);
      let place = places.of(instructions.find(({ location }) => location?.line)?.location) ?? profiled.place;
      for (const instruction of instructions) {
        place = places.of(instruction.location) ?? place;
        const run = { block, file: place?.file, line: place?.line ?? 0, size: 1, count, loop, calls: undefined };
        const calls = this.callsOf(instruction, count);
        const added = addInstructionRun(profiled, run);
        for (const call of calls) addCall(added, call);
      }
      if (place && terminators[block].kind !== 'invoke' && (weightsOf(terminators[block])?.length ?? 0) > 1) {
        profiled.branches.push({ place, counts: counts.edges[block].map(Math.round) });
      }
    });
    return counts.isExact;
  }

  private callsOf({ kind, callee, profile }: IrInstruction, count: number): ProfiledCall[] {
    if ((kind !== 'call' && kind !== 'invoke') || callee?.startsWith('llvm.')) return [];
    if (callee !== undefined) return [{ callee: this.byName.get(callee) ?? 'external', count }];
    // A value profile is its kind, the number of calls, and then each target's name and its count.
    const [valueKind, whole, ...targets] = profile?.labels[0] === 'VP' ? profile.values : [];
    const calls: ProfiledCall[] = [];
    let left = count;
    for (let at = 0; valueKind === INDIRECT_CALL_TARGETS && whole > 0n && at + 1 < targets.length; at += 2) {
      if (targets[at + 1] === UNKNOWN_COUNT) continue;
      const share = Math.min(left, (count * Number(targets[at + 1])) / Number(whole));
      calls.push({ callee: this.functionOf(targets[at]) ?? 'external', count: share });
      left -= share;
    }
    return left > 0 ? [...calls, { callee: 'indirect', count: left }] : calls;
  }

  /** A profile prefixes a static function's name with its file name and a colon, or since LLVM 18 a semicolon. */
  private functionOf(reference: bigint): ProfiledFunction | undefined {
    if (!this.byReference) {
      this.byReference = new Map();
      const files = [this.sourceFileName, this.sourceFileName.replace(/^.*[\\/]/, '')];
      for (const [name, profiled] of this.byName) {
        for (const prefix of ['', ...files.flatMap((file) => [`${file};`, `${file}:`])]) {
          this.byReference.set(hashOfName(asByteString(prefix + name)), profiled);
        }
      }
    }
    return this.byReference.get(reference);
  }
}
