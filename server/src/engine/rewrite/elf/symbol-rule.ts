import type { ByteString } from '../../bytes';
import { EM, STT } from '../../formats/elf/constants';
import type { Edit } from '../edit';
import { nameMatcher } from '../names';

/** Which symbols an edit asks to remove. */
export interface SymbolRule {
  /** `isUsed` means that a relocation or a group refers to the symbol. Removing such a symbol is an error. */
  readonly removes: (
    name: ByteString,
    type: number,
    isLocal: boolean,
    isUndefined: boolean,
    isUsed: boolean,
  ) => boolean;
  /** Whether the name can change the answer. */
  readonly readsNames: boolean;
}

/** Mapping symbols tell a linker where code and data begin. */
const MAPPING_SYMBOLS: Readonly<Record<number, RegExp | undefined>> = {
  [EM.ARM]: /^\$[adt](\.|$)/,
  [EM.AARCH64]: /^\$[dx](\.|$)/,
};

export function symbolRule(edit: Edit, machine: number, isLinked: boolean): SymbolRule {
  const kept = nameMatcher(edit.keepSymbols);
  const stripped = nameMatcher(edit.stripSymbols);
  const strippedIfUnneeded = nameMatcher(edit.stripUnneededSymbols);
  const mappingSymbol = isLinked ? undefined : MAPPING_SYMBOLS[machine];

  const removes: SymbolRule['removes'] = (name, type, isLocal, isUndefined, isUsed) => {
    if (kept(name) || (edit.keepFileSymbols && type === STT.FILE)) return false;
    if (stripped(name) || edit.stripAll || edit.stripAllGnu) return true;
    if (isLocal && type === STT.NOTYPE && !isUndefined && mappingSymbol?.test(name)) return false;
    if (edit.stripDebug && type === STT.FILE) return true;
    if (isUsed) return false;
    const isUnneeded = isLinked || ((isLocal || isUndefined) && type !== STT.SECTION);
    if (isUnneeded && (edit.stripUnneeded || strippedIfUnneeded(name))) return true;
    if (isUndefined) return !!edit.onlySections?.length;
    const isDiscarded = edit.discardAll || (edit.discardLocals && name.startsWith('.L'));
    return !!isDiscarded && isLocal && type !== STT.FILE && type !== STT.SECTION;
  };
  const hasPatterns = [edit.keepSymbols, edit.stripSymbols, edit.stripUnneededSymbols].some((list) => list?.length);
  const keepsMappingSymbols = mappingSymbol && (edit.stripUnneeded || edit.discardAll);
  return { removes, readsNames: !!(hasPatterns || keepsMappingSymbols || edit.discardLocals) };
}
