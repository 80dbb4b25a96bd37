import { attempt, InputError } from '../bytes';
import { type Dwarf, hasDwarf } from '../formats/dwarf/dwarf';
import { findSections } from '../formats/dwarf/sections';
import type { Unit } from '../formats/dwarf/unit';
import type { ObjectFile } from '../formats/object-file';
import { PdbFile } from '../formats/pdb/file';
import type { DebugInfo } from '../symbolize/debug-info';
import { DebugMap } from '../symbolize/debug-map';
import type { DebugSearch } from '../symbolize/debug-search';
import { DwarfInfo } from '../symbolize/dwarf-info';
import { findDebugInfo } from '../symbolize/providers';
import { SplitUnits } from '../symbolize/split-units';
import { objectTypes, pdbTypes } from './codeview-sources';
import { DwarfTypes } from './dwarf-types';
import type { TypeCatalog } from './types';

export const NO_TYPES_ADVICE =
  'if the source has some, build with -g or /Zi, and keep the debug file beside the binary';

/** Opens the types of a binary, from its own debug info or a separate file. Missing files are reported to `search`. */
export function openTypes(object: ObjectFile, search: DebugSearch): TypeCatalog | undefined {
  if (!hasDwarf(object) && findSections(object, 'info', true).length > 0) {
    throw new InputError(
      { file: object.source.name },
      'it is split DWARF, which is read through its program or object',
    );
  }
  const own = objectTypes(object, search);
  if (own) return own;
  const info = findDebugInfo(object, search)?.info;
  if (!info) return undefined;
  if (info.format === 'pdb') return pdbTypes(new PdbFile(search.files.open(info.file)));

  const splitUnits = new SplitUnits([object.source.name, info.file], search);
  function* unitsOf(dwarf: Dwarf): Generator<Unit | InputError> {
    for (const unit of dwarf.units()) {
      const split = unit instanceof InputError ? unit : attempt(() => unit.dwoName() && splitUnits.find(unit));
      if (split instanceof InputError) yield split;
      else if (!split) yield unit;
      else if ('dwarf' in split) yield* split.dwarf.units();
      else search.report({ ...split, message: split.message.replace('inlined calls are', 'its types are') });
    }
  }
  function* allUnits(infos: Iterable<DebugInfo>): Generator<Unit | InputError> {
    for (const each of infos) if (each instanceof DwarfInfo) yield* unitsOf(each.dwarf);
  }
  const isI386 = /^i[3-6]86$/.test(object.architecture) && object.platform !== 'windows';
  return new DwarfTypes(() => allUnits(info instanceof DebugMap ? info.inputInfos() : [info]), isI386 ? 4 : 8);
}
