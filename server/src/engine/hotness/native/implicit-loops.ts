// Finds the C and C++ loops that a macro or a `goto` makes, which have no keyword in the function's text. They are
// detected from their counts, so a loop is found only if it has more iterations than entries.
import { type CountedFunction, expansionChain, viewPath } from '../../coverage/counting/counted-function';
import { placeOf } from '../../coverage/counting/source-ranges';
import { KindMask, NO_REGION } from '../../formats/covmap/regions';
import type { CodeText } from '../code-text';
import type { SourceLoops } from '../source-loops';
import type { SourceSpan } from '../syntax';
import { countClangLoop, type LoopCounts } from './loop-counts';
import { type CountedSpan, RegionCounts } from './region-counts';

/** The span starts at the macro's name, or at the label. */
export type ImplicitLoop = SourceSpan & LoopCounts;

const KEYWORDS = ['for', 'while', 'if', 'switch', 'catch', 'constexpr', 'co_await'];
const LABEL = /(\w+)\s*:(?!:)/y;
const JUMP_TARGET = /case\b|\w+\s*:(?!:)/y;
const LATER_LABEL = /[;{}]\s*(?!default\b)\w+\s*:(?!:)/;
const GOTO = /\bgoto\s+(\w+)\s*;/g;

export function implicitLoops(counted: CountedFunction, regions: RegionCounts, sources: SourceLoops): ImplicitLoop[] {
  if (counted.layout.count === 1) return [];
  const file = viewPath(counted, counted.mainView);
  const spans = regions.ofCode();
  // If several loops start at the same place, the last one found wins.
  const byStart = new Map(loopsInMacros(counted, sources).map((loop) => [loop.start, loop]));
  for (const body of regionsWithRisingCounts(spans)) {
    const loop = headedLoop(body, regions, sources.codeOf(file));
    if (loop) byStart.set(loop.start, loop);
  }
  const loops: ImplicitLoop[] = [];
  for (const loop of [...byStart.values()].sort((a, b) => b.start - a.start)) {
    // A macro's region covers only its name, and not its arguments or the body of a loop that it starts.
    const end = sources.codeOf(file)?.afterArguments(loop.end) ?? loop.end;
    loops.push({ ...loop, end: Math.max(end, loops.findLast(({ start }) => start < end)?.end ?? 0) });
  }
  return sources.hasGoto(file) ? [...loops, ...gotoLoops(spans, regions, sources.codeOf(file)!)] : loops;
}

/** The regions that ran more often than the one before them, or than the one around them. */
function regionsWithRisingCounts(spans: readonly CountedSpan[]): CountedSpan[] {
  const around: CountedSpan[] = [];
  return spans.filter((span, at) => {
    while (around.length > 0 && around[around.length - 1].end <= span.start) around.pop();
    const outer = around.at(-1);
    around.push(span);
    return outer !== undefined && span.count > Math.min(outer.count, spans[at - 1].count);
  });
}

/** Detects a loop body after `NAME(...)`, as with `list_for_each`. A macro from a system header has no regions. */
function headedLoop(body: CountedSpan, regions: RegionCounts, code: CodeText | undefined): ImplicitLoop | undefined {
  const use = code?.useBefore(body.start);
  if (!code || !use || KEYWORDS.includes(use.name) || code.matchAt(JUMP_TARGET, body.start)) return undefined;
  const { start } = use;
  const invocations = regions.at(start) ?? 0;
  if (invocations === 0 || body.count <= invocations) return undefined;
  return { start, end: body.end, invocations, iterations: body.count, areCountsExact: true };
}

/** Returns the loops written entirely inside macros, the busiest last. Each is located at the macro's use. */
function loopsInMacros(counted: CountedFunction, sources: SourceLoops): ImplicitLoop[] {
  const { layout, counts, mainView } = counted;
  const found: ImplicitLoop[] = [];
  for (let view = 0; view < layout.viewFiles.length; view++) {
    const first = layout.firstOf(view);
    if (view === mainView || first === NO_REGION || !layout.isReachable(view)) continue;
    if (!layout.indexesOf(KindMask.Counted, view).some((index) => counts[index] > counts[first])) continue;
    const [use] = expansionChain(counted, layout.region(first));
    const span = { start: placeOf(use.startLine, use.startColumn), end: placeOf(use.endLine, use.endColumn) };
    const regions = new RegionCounts(counted, view);
    for (const loop of sources.inFunction(viewPath(counted, view), regions.span)) {
      const { invocations, iterations, areCountsExact } = countClangLoop(loop, regions);
      if (iterations > invocations) found.push({ ...span, invocations, iterations, areCountsExact });
    }
  }
  return found.sort((a, b) => a.iterations - b.iterations);
}

/** A label's region ends where control cannot fall through, so a `goto` within it forms a loop and is no clean-up. */
function gotoLoops(spans: readonly CountedSpan[], regions: RegionCounts, code: CodeText): ImplicitLoop[] {
  return spans.flatMap(({ start, end, count }): ImplicitLoop[] => {
    const label = code.matchAt(LABEL, start)?.[1];
    if (label === undefined) return [];
    const offset = code.offsetOf(start);
    const jumps = [...code.text.slice(offset, code.offsetOf(end)).matchAll(GOTO)].filter(([, name]) => name === label);
    const repeats = jumps.reduce((total, { index }) => total + (regions.at(code.placeAt(offset + index)) ?? 0), 0);
    if (repeats === 0) return [];
    const last = jumps.at(-1)!;
    return [
      {
        start,
        end: code.placeAt(offset + last.index + last[0].length),
        invocations: Math.max(1, count - repeats),
        iterations: count,
        // A jump to another label inside the loop would be an entry that this label does not count.
        areCountsExact: count > repeats && !LATER_LABEL.test(code.text.slice(offset, offset + last.index)),
      },
    ];
  });
}
