import { basename } from 'node:path';
import { hex } from '../bytes';
import type { SymbolInfo } from '../symbolize/symbol-index';
import type { Build } from './builds';
import type { Stack, StackFrame } from './frame';
import { inferPlacements, type Placement } from './load-bias';
import { PAGE_SIZE } from './load-layout';
import { type LogContext, type Match, type Unresolved, unresolved } from './resolution';

export type Placed = Omit<Match, 'basis'>;

/** What has been learnt of one stack's process. */
interface Inference {
  readonly placements: Placement<Build>[];
  failures: number;
}

/** Each failure is a search of every binary. Most are for the frames of the system's libraries. */
const MAX_FAILURES = 12;
const MAX_TENTATIVE_FAILURES = 3;

/** Finds the address that a frame has in a build, as its linker gave it. */
export class AddressPlacer {
  private readonly inferences = new WeakMap<Stack, Map<string, Inference>>();

  /** `paced` runs a long search to its end, and may do other work wherever the search yields. */
  constructor(
    private readonly symbolsNamed: (build: Build, name: string) => readonly SymbolInfo[],
    private readonly paced: <Result>(search: Generator<void, Result>) => Promise<Result>,
  ) {}

  /** With `mayBeData`, any loaded address will do. A `runtime` address is taken to be where it was linked. */
  place(frame: StackFrame, build: Build, mayBeData: boolean): Placed | Unresolved {
    const { location } = frame;
    const name = basename(build.files[0].path);
    if (location.origin === 'source') throw new Error('a frame that has its source needs no binary');
    if (location.origin === 'symbol') return this.placeSymbol(frame, location, build);

    const linked = build.layout.link(location.origin, location.value);
    if (!linked && !build.layout.holdsCode)
      return unresolved(
        'needs the program',
        `${name} is a debug file, and only the program itself can place a file offset.`,
      );
    if (!linked || !(mayBeData ? build.layout.contains(linked.address) : isCodeOf(build, frame, linked.address)))
      return unresolved(`outside ${name}`, `${name} has no code at this address, so it may be another build.`);
    return { build, address: linked.address, assumptions: linked.assumption ? [linked.assumption] : [], warnings: [] };
  }

  /** For an address in a process whose layout the log does not give: the builds that its stack points to. */
  async infer(frame: StackFrame, builds: readonly Build[], { stack: stackOf }: LogContext): Promise<Placed[]> {
    const { runtime } = frame;
    if (runtime === undefined || !stackOf || builds.length === 0) return [];
    const stack = stackOf();
    const known = this.inferences.get(stack) ?? new Map<string, Inference>();
    const key = builds.length === 1 ? builds[0].best.path : `${builds.length} ${frame.module?.path}`;
    const inference = known.get(key) ?? { placements: [], failures: 0 };
    this.inferences.set(stack, known.set(key, inference));

    const containing = (): Placement<Build>[] =>
      inference.placements.filter(({ binary, bias }) => isCodeOf(binary, frame, runtime - bias));
    const mayTry = inference.failures < (frame.isTentative ? MAX_TENTATIVE_FAILURES : MAX_FAILURES);
    if (mayTry && containing().length === 0 && stack.returnAddresses.length > 0) {
      const distance = (address: bigint): number => Math.abs(Number(address - runtime));
      const anchor = stack.returnAddresses.reduce((best, each) => (distance(each) < distance(best) ? each : best));
      const found = await this.paced(inferPlacements(builds, stack.returnAddresses, anchor));
      const isNew = ({ binary, bias }: Placement<Build>): boolean =>
        !inference.placements.some((old) => old.binary.best === binary.best && old.bias === bias);
      inference.placements.push(...found.filter(isNew));
      if (containing().length === 0) inference.failures++;
    }
    return containing().map(({ binary, bias }) => ({
      build: binary,
      address: runtime - bias,
      assumptions: [
        `The log gives no load address. At ${hex(bias + binary.layout.base)}, each return address follows a call.`,
      ],
      warnings: [],
    }));
  }

  private placeSymbol(
    frame: StackFrame,
    location: Extract<StackFrame['location'], { origin: 'symbol' }>,
    build: Build,
  ): Placed | Unresolved {
    const name = basename(build.files[0].path);
    const symbols = this.symbolsNamed(build, location.name);
    if (symbols.length === 0) return unresolved('no such symbol', `${name} has no symbol ${location.name}.`);
    // A loader moves code by whole pages, and the kernel's size of a function includes its padding.
    const fitting = symbols.filter(
      ({ address, size }) =>
        (frame.runtime === undefined ||
          (frame.runtime - address - location.value) % PAGE_SIZE === 0n ||
          !this.isPaged(build)) &&
        (location.size === undefined || size === 0n || (size <= location.size && location.value <= size)),
    );
    const largest = fitting.reduce((most, { size }) => (size > most ? size : most), 0n);
    const best = location.size === undefined ? fitting : fitting.filter(({ size }) => size === largest);
    const called = best.filter(({ address }) => build.layout.followsCall(address + location.value));
    const [symbol, ...others] = frame.addressKind !== 'exact' && called.length > 0 ? called : best;
    if (!symbol)
      return unresolved('another build', `${location.name} in ${name} does not fit the log, so that is another build.`);
    const warnings =
      others.length > 0 ? [`${name} has ${others.length + 1} symbols named ${location.name}; the first was used.`] : [];
    return { build, address: symbol.address + location.value, section: symbol.section, assumptions: [], warnings };
  }

  /** A Thumb function's address lacks the bit that a return address has. */
  private isPaged({ layout }: Build): boolean {
    return layout.object.kind !== 'relocatable' && !/^(arm|thumb)/.test(layout.object.architecture);
  }
}

function isCodeOf({ layout }: Build, { addressKind }: StackFrame, address: bigint): boolean {
  // A file without section headers does not say which part is code.
  if (layout.code.length === 0) return layout.contains(address);
  return layout.isCode(address) || (addressKind !== 'exact' && layout.isCode(address - 1n));
}
