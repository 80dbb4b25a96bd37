import { type ByteString, compareBytes } from '../bytes';
import { getOrCreate } from '../collections/maps';
import { placeOf } from '../coverage/counting/source-ranges';
import { CallGraph, type CallGraphComponent } from './call-graph';
import {
  type InstructionRun,
  type ProfiledFunction,
  type ProfiledLoop,
  type ProfiledPlace,
  type ProfiledProgram,
  sum,
} from './program';
import {
  addMeasures,
  depthOf,
  type HotBlock,
  type HotCycle,
  type HotFile,
  type HotFunction,
  type HotLoop,
  type WorkMeasures,
  noMeasures,
  type Ranking,
} from './ranking';

/**
 * Measures every function, loop, cycle and line of a program, and on request every block. Where the program records one
 * file under several paths, `canonicalPath` gives the same path for each.
 */
export function rank(
  program: ProfiledProgram,
  withBlocks = false,
  canonicalPath = (path: ByteString): ByteString => path,
): Ranking {
  return new Ranker(program, withBlocks, canonicalPath).ranking();
}

class Ranker {
  private readonly graph: CallGraph;
  private readonly total: number;
  private readonly files = new Map<ByteString, HotFile>();
  private readonly cycles = new Map<CallGraphComponent, HotCycle>();
  /** The loops by place. A loop without a place is its own key. */
  private readonly loops = new Map<string | ProfiledLoop, HotLoop>();
  private readonly busiestCopies = new Map<HotLoop, number>();

  constructor(
    private readonly program: ProfiledProgram,
    private readonly withBlocks: boolean,
    private readonly canonicalPath: (path: ByteString) => ByteString,
  ) {
    this.graph = new CallGraph(program.functions);
    this.total = sum(this.graph.components.map(({ self }) => self));
  }

  ranking(): Ranking {
    const { unit, isExact, notes } = this.program;
    const functions = this.program.functions.map((profiled) => this.measureFunction(profiled));
    const [loops, cycles] = [[...this.loops.values()], [...this.cycles.values()]];
    for (const [{ total }, cycle] of this.cycles) cycle.total = total;
    for (const measures of [...functions, ...loops, ...cycles]) this.finish(measures);
    for (const { lines } of this.files.values()) for (const line of lines.values()) this.finish(line);
    return {
      unit,
      isExact,
      notes,
      static: sum(functions.map((each) => each.static)),
      total: Math.round(this.total),
      functions: functions.sort((a, b) => b.total - a.total || b.self - a.self || compareBytes(a.name, b.name)),
      loops: loops.sort((a, b) => b.total - a.total || depthOf(a) - depthOf(b) || b.iterations - a.iterations),
      cycles: cycles.sort((a, b) => b.total - a.total),
      files: this.files,
    };
  }

  private measureFunction(profiled: ProfiledFunction): HotFunction {
    const { name, invocations } = profiled;
    const place = this.canonical(profiled.place);
    const component = this.graph.componentOf(profiled);
    const measures = noMeasures();
    const nests = profiled.loops.length > 0 ? this.addLoops(profiled) : undefined;
    const blocks = this.withBlocks ? new Map<number, HotBlock>() : undefined;
    for (const run of profiled.runs) {
      const part = this.measureRun(component, run);
      addMeasures(measures, part);
      if (run.loop) for (const loop of nests!.get(run.loop)!) addMeasures(loop, part);
      if (blocks) this.addToBlock(blocks, component, run, part);
      if (run.file === undefined || run.line === 0 || run.count === 0) continue;
      const { lines } = this.fileAt(run.file);
      const line = lines.get(run.line);
      if (line) addMeasures(line, part);
      else lines.set(run.line, part);
    }
    for (const { place, counts } of profiled.branches) {
      const { branches } = this.fileAt(place.file);
      const key = placeOf(place.line, place.column);
      const known = getOrCreate(branches, key, () => ({ line: place.line, column: place.column, counts: [] }));
      counts.forEach((count, successor) => (known.counts[successor] = (known.counts[successor] ?? 0) + count));
    }
    const cycle = component.isRecursive ? this.cycleOf(component) : undefined;
    if (cycle) addMeasures(cycle, measures);
    measures.total = component.total;
    blocks?.forEach((block) => this.finish(block));
    return Object.assign(measures, { name, place, invocations, cycle, blocks: blocks && [...blocks.values()] });
  }

  private measureRun(caller: CallGraphComponent, { size, count, calls }: InstructionRun): WorkMeasures {
    const self = size * count;
    const measures = { static: size, self, total: self, coverage: 0, externalCalls: 0, indirectCalls: 0 };
    if (!calls) return measures;
    for (const call of calls) {
      if (call.callee === 'external') measures.externalCalls += call.count;
      else if (call.callee === 'indirect') measures.indirectCalls += call.count;
      else measures.total += this.graph.charge(caller, call);
    }
    return measures;
  }

  /** Returns, for each loop, the distinct loops that its work counts towards: itself and the loops around it. */
  private addLoops({ name, loops }: ProfiledFunction): Map<ProfiledLoop, HotLoop[]> {
    const nests = new Map<ProfiledLoop, HotLoop[]>();
    for (const loop of loops) {
      const outer = loop.parent ? nests.get(loop.parent)! : [];
      const hot = this.loopAt(loop);
      nests.set(loop, outer.includes(hot) ? outer : [...outer, hot]);
      hot.copies++;
      hot.invocations += loop.invocations;
      hot.iterations += loop.iterations;
      hot.areCountsExact &&= loop.areCountsExact;
      if (loop.iterations <= (this.busiestCopies.get(hot) ?? -1)) continue;
      this.busiestCopies.set(hot, loop.iterations);
      hot.function = name;
      if (!isWithin(outer.at(-1), hot)) hot.parent = outer.at(-1);
    }
    return nests;
  }

  private loopAt(loop: ProfiledLoop): HotLoop {
    const { endLine } = loop;
    const place = this.canonical(loop.place);
    const key = place ? `${place.line}:${place.column}:${place.file}` : loop;
    const counts = { copies: 0, invocations: 0, iterations: 0, areCountsExact: true };
    const hot = this.loops.get(key) ?? { ...noMeasures(), ...counts, place, endLine, function: '', parent: undefined };
    this.loops.set(key, hot);
    return hot;
  }

  private addToBlock(
    blocks: Map<number, HotBlock>,
    caller: CallGraphComponent,
    run: InstructionRun,
    part: WorkMeasures,
  ): void {
    const { block, line, count } = run;
    const hot = getOrCreate(blocks, block, () => ({ ...noMeasures(), block, line, invocations: count, calls: [] }));
    addMeasures(hot, part);
    for (const call of run.calls ?? []) {
      const callee = typeof call.callee === 'string' ? undefined : call.callee.name;
      hot.calls.push({ line, callee, invocations: call.count, total: call.count + this.graph.charge(caller, call) });
    }
  }

  private cycleOf(component: CallGraphComponent): HotCycle {
    return getOrCreate(this.cycles, component, () => {
      const members = component.members.map(({ name }) => name).sort(compareBytes);
      return { ...noMeasures(), members, invocations: Math.round(component.entries) };
    });
  }

  private canonical(place: ProfiledPlace | undefined): ProfiledPlace | undefined {
    const file = place && this.canonicalPath(place.file);
    return file === place?.file ? place : { ...place!, file: file! };
  }

  private fileAt(recorded: ByteString): HotFile {
    return getOrCreate(this.files, this.canonicalPath(recorded), () => ({ lines: new Map(), branches: new Map() }));
  }

  /** One instantiation may call another, so the sum over a loop's or a line's copies can pass the program's total. */
  private finish(measures: WorkMeasures): void {
    const total = Math.min(measures.total, this.total);
    measures.coverage = total === 0 ? 0 : total / this.total;
    measures.total = Math.round(total);
    measures.self = Math.round(measures.self);
    measures.externalCalls = Math.round(measures.externalCalls);
    measures.indirectCalls = Math.round(measures.indirectCalls);
  }
}

function isWithin(inner: HotLoop | undefined, outer: HotLoop): boolean {
  for (let loop = inner; loop; loop = loop.parent) if (loop === outer) return true;
  return false;
}
