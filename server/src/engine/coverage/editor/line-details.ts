import type { ByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { type Region, RegionKind } from '../../formats/covmap/regions';
import { expansionChain, firstRegion, viewPath } from '../counting/counted-function';
import { Definition, type DefinitionInstance } from './definition';
import { type Decision, decisionsOf, mergeDecisions } from '../counting/mcdc';
import type { SourceFunction } from './source-coverage';

export interface PlacedDecision {
  readonly decision: Decision;
  /** The region of each condition, or of the outermost macro expansion that contains it. */
  readonly places: readonly Region[];
}

export interface MacroUse {
  readonly use: Region;
  /** The recorded path of the file that defines the macro. */
  readonly path: ByteString;
  /** The counts of the macro's text, for this use alone. */
  readonly definition: Definition;
}

/** Returns the MC/DC decisions that span a line of a function, each merged over all instantiations. */
export function decisionsAt({ instantiations }: SourceFunction, line: number): PlacedDecision[] {
  const found = new Map<string, { same: Decision[]; places: Region[] }>();
  for (const counted of instantiations) {
    for (const decision of decisionsOf(counted)) {
      const chain = expansionChain(counted, decision.region);
      if (chain[0].view !== counted.mainView || line < chain[0].startLine || line > chain[0].endLine) continue;
      const key = `${chain.map(startOf).join()} ${decision.conditions.length}`;
      const places = decision.conditions.map(({ region }) => expansionChain(counted, region)[0]);
      getOrCreate(found, key, () => ({ same: [], places })).same.push(decision);
    }
  }
  return [...found.values()].map(({ same, places }) => ({ decision: mergeDecisions(same), places }));
}

/** The macros used on a line of a function. */
export function macroUsesAt({ instantiations }: SourceFunction, line: number): MacroUse[] {
  const found = new Map<string, { use: Region; instances: DefinitionInstance[] }>();
  for (const counted of instantiations) {
    for (const use of counted.layout.regions) {
      const isHere = use.kind === RegionKind.Expansion && use.view === counted.mainView && use.startLine === line;
      if (!isHere || !firstRegion(counted, use.expandedView)) continue;
      const instance = { counted, view: use.expandedView };
      getOrCreate(found, startOf(use), () => ({ use, instances: [] })).instances.push(instance);
    }
  }
  return [...found.values()].map(({ use, instances }) => ({
    use,
    path: viewPath(instances[0].counted, instances[0].view),
    definition: new Definition(instances),
  }));
}

function startOf({ startLine, startColumn }: Region): string {
  return `${startLine}:${startColumn}`;
}
