// A fast path for the commonest edit of a static library: removing sections and symbols from its objects. It edits
// their bytes without building an `ElfModel`, which saves 47% of the time of `objcopy -g libstdc++.a`. It leaves
// anything unusual or invalid to the full rewriter, and for everything else the two write the same bytes.
import type { ByteSource } from '../../../bytes';
import { getOrCreate } from '../../../collections/maps';
import type { SymbolDefinitions } from '../../../formats/archive/index-writer';
import { type Edit, type EditField, requestedFields } from '../../edit';
import { nameMatcher } from '../../names';
import { isDebugName } from '../section-removal';
import { symbolRule } from '../symbol-rule';
import { BufferedObject } from './buffered-object';
import { buildNameTables } from './names';
import { writeObject } from './output';
import { chooseSections, fetchSections, numberSections, type SectionRule } from './sections';
import { chooseSymbols, listDefinitions, markUsedSymbols, SymbolFilter } from './symbols';

export interface PrunedObject {
  /** These bytes are valid only until the next object is pruned. */
  readonly bytes: Buffer;
  readonly definitions: SymbolDefinitions | undefined;
}

// prettier-ignore
const PRUNING_FIELDS: readonly EditField[] = [
  'stripDebug', 'stripUnneeded', 'discardAll', 'discardLocals', 'removeSections', 'stripSymbols',
  'stripUnneededSymbols', 'keepSymbols', 'keepFileSymbols', 'realArchiveHeaders', 'preserveDates',
];

export function onlyPrunes(edit: Edit): boolean {
  return requestedFields(edit).every((field) => PRUNING_FIELDS.includes(field));
}

/** Applies an edit that `onlyPrunes` to one object after another. */
export class ObjectPruner {
  private readonly object: BufferedObject;
  private readonly sectionRule: SectionRule;
  private readonly filtersByMachine = new Map<number, SymbolFilter>();

  constructor(
    private readonly edit: Edit,
    maxObjectSize: number,
  ) {
    this.object = new BufferedObject(maxObjectSize);
    const stripsDebug = !!(edit.stripDebug || edit.stripUnneeded);
    const named = nameMatcher(edit.removeSections);
    this.sectionRule = {
      stripsDebug,
      removes: (name) => (stripsDebug && isDebugName(name)) || named(name),
      readsNames: !!edit.removeSections?.length,
    };
  }

  /** Returns undefined for a file that needs the full rewriter. */
  prune(source: ByteSource): PrunedObject | undefined {
    const { object } = this;
    if (!object.load(source) || !chooseSections(object, this.sectionRule)) return undefined;
    numberSections(object);
    object.sortByOffset();
    if (!fetchSections(object) || !markUsedSymbols(object)) return undefined;
    if (!chooseSymbols(object, this.filterFor(object.machine))) return undefined;
    const definitions = listDefinitions(object);
    buildNameTables(object);
    const bytes = writeObject(object);
    return bytes && { bytes, definitions };
  }

  private filterFor(machine: number): SymbolFilter {
    return getOrCreate(this.filtersByMachine, machine, () => new SymbolFilter(symbolRule(this.edit, machine, false)));
  }
}
