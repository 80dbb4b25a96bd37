// Chooses where a binary's debug info comes from. A new format joins by adding a provider.
import { CoffFile } from '../formats/coff/file';
import { Dwarf, hasDwarf } from '../formats/dwarf/dwarf';
import { MachOFile } from '../formats/macho/file';
import type { ObjectFile } from '../formats/object-file';
import { findDebugFile, findSupplement } from './debug-files';
import type { DebugInfo } from './debug-info';
import { DebugMap, readPlacements } from './debug-map';
import type { DebugSearch } from './debug-search';
import { DwarfInfo } from './dwarf-info';
import { livenessOf } from './live-code';
import { PdbInfo } from './pdb/info';
import { findPdb } from './pdb/search';
import { SplitUnits } from './split-units';
import { SymbolIndex, type SymbolLookup } from './symbol-index';

export interface FoundDebugInfo {
  readonly info: DebugInfo;
  /** A separate debug file, whose symbol table is fuller than a stripped binary's. */
  readonly companion?: ObjectFile;
  /** Symbols that the debug info itself holds. */
  readonly symbols?: SymbolLookup;
}

type Provider = (binary: ObjectFile, search: DebugSearch) => FoundDebugInfo | undefined;

/** The providers are tried in order until one finds debug info. */
const PROVIDERS: readonly Provider[] = [
  (binary, search) => (hasDwarf(binary) ? { info: openDwarf(binary, binary, search) } : undefined),
  (binary, search) => {
    if (!(binary instanceof CoffFile)) return undefined;
    const reference = binary.pdbReference();
    const pdb = reference && findPdb(binary.source.name, reference, search);
    const info = pdb && new PdbInfo(pdb, binary.image!.header.imageBase, search);
    return info && { info, symbols: info.symbols };
  },
  (binary, search) => {
    const companion = findDebugFile(binary, search);
    return companion && { info: openDwarf(binary, companion, search), companion };
  },
  (binary, search) => {
    if (!(binary instanceof MachOFile)) return undefined;
    const placements = readPlacements(binary);
    if (placements.length === 0) return undefined;
    return { info: new DebugMap(binary, placements, search, (input) => openDwarf(input, input, search)) };
  },
];

export function findDebugInfo(binary: ObjectFile, search: DebugSearch): FoundDebugInfo | undefined {
  for (const provider of PROVIDERS) {
    const found = search.guard(() => provider(binary, search));
    if (found) return found;
  }
  return undefined;
}

function openDwarf(binary: ObjectFile, dwarfFile: ObjectFile, search: DebugSearch): DwarfInfo {
  const dwarf = Dwarf.of(dwarfFile, { supplement: () => findSupplement(dwarfFile, search) });
  const splitUnits = new SplitUnits([binary.source.name, dwarfFile.source.name], search);
  let symbols: SymbolIndex | undefined;
  return new DwarfInfo(dwarfFile, dwarf, {
    options: search.options,
    isLive: livenessOf(dwarfFile, dwarf.space, () => (symbols ??= new SymbolIndex(dwarfFile))),
    findSplit: (skeleton) => splitUnits.find(skeleton),
    report: search.report,
  });
}
