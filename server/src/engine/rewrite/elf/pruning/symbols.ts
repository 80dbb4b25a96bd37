// Chooses the symbols to keep. Each step returns false for an object that needs the full rewriter.
import { type ByteString, nameAt } from '../../../bytes';
import type { SymbolDefinitions } from '../../../formats/archive/index-writer';
import { SHF, SHN, SHT, STB, STT } from '../../../formats/elf/constants';
import type { SymbolRule } from '../symbol-rule';
import type { BufferedObject } from './buffered-object';
import { nameEnd } from './names';

const USED = 1;
/** A symbol's traits are its type and these bits. */
const TYPE_BITS = 0xf;
const [IS_LOCAL, IS_UNDEFINED, IS_USED] = [0x10, 0x20, 0x40];
const DOLLAR = 0x24;
const DOT = 0x2e;

/** Applies a `SymbolRule`. If names do not matter, the answers are precomputed for each set of traits. */
export class SymbolFilter {
  readonly byTraits: Uint8Array | undefined;

  constructor(private readonly rule: SymbolRule) {
    if (!rule.readsNames) this.byTraits = new Uint8Array(2 * IS_USED).map((_, traits) => this.byName('', traits));
  }

  /** Returns 1 if the symbol is removed, and 0 if it is kept. */
  byName(name: ByteString, traits: number): number {
    const has = (bit: number): boolean => (traits & bit) !== 0;
    return Number(this.rule.removes(name, traits & TYPE_BITS, has(IS_LOCAL), has(IS_UNDEFINED), has(IS_USED)));
  }
}

/** Marks in `symbolNumbers` the symbols that relocations and groups refer to. */
export function markUsedSymbols(object: BufferedObject): boolean {
  const { words, fields } = object;
  const table = object.headerOf(object.sectionNumbers[object.symbolTable]);
  const size = words[table + fields.size];
  if (size === 0 || size % (4 * fields.symbolLength) !== 0 || words[table + fields.offset] % 4 !== 0) return false;
  object.symbolCount = size / (4 * fields.symbolLength);
  object.symbolNumbers.fill(0, 0, object.symbolCount);
  return object.isStringTable(object.sectionNumbers[object.symbolNames]) && markUses(object);
}

/** Numbers the kept symbols, and compacts their entries. */
export function chooseSymbols(object: BufferedObject, filter: SymbolFilter): boolean {
  const { bytes, words, sectionNumbers, sectionCount, symbolNumbers, symbolCount, headers } = object;
  const { headerLength, offset, size, symbolLength, symbolInfo } = object.fields;
  const { byTraits } = filter;
  const table = words[headers + sectionNumbers[object.symbolTable] * headerLength + offset] >> 2;
  const namesAt = words[headers + sectionNumbers[object.symbolNames] * headerLength + offset];
  const namesSize = words[headers + sectionNumbers[object.symbolNames] * headerLength + size];
  let kept = 1;
  let locals = 1;
  for (let row = 1, entry = table + symbolLength; row < symbolCount; row++, entry += symbolLength) {
    const name = words[entry];
    const info = words[entry + symbolInfo];
    const section = info >>> 16;
    const hasSection = section > SHN.UNDEF && section < SHN.LORESERVE;
    if (name < 0 || name >= namesSize || section === SHN.XINDEX) return false;
    if (section >= sectionCount && hasSection) return false;
    const newSection = hasSection ? sectionNumbers[section] : section;
    const isLocal = (info & 0xff) >> 4 === STB.LOCAL;
    const isUsed = symbolNumbers[row] === USED;
    const traits =
      (info & TYPE_BITS) |
      (isLocal ? IS_LOCAL : 0) |
      (section === SHN.UNDEF ? IS_UNDEFINED : 0) |
      (isUsed ? IS_USED : 0);
    const isRemoved = byTraits ? byTraits[traits] : filter.byName(nameAt(bytes, namesAt + name), traits);
    if (isRemoved === 1 || (newSection === 0 && hasSection)) {
      if (isUsed) return false;
      continue;
    }
    // A local symbol after a global one would have to move.
    if (isLocal && locals++ !== kept) return false;
    const target = table + kept * symbolLength;
    for (let word = 0; word < symbolLength; word++) words[target + word] = words[entry + word];
    words[target + symbolInfo] = (info & 0xffff) | (newSection << 16);
    symbolNumbers[row] = kept++;
  }
  symbolNumbers[0] = 0;
  object.keptSymbolCount = kept;
  object.localCount = locals;
  return true;
}

/** Lists the symbols for an archive's index, as `SymbolList.definitions` does. Call it before `buildNameTables`. */
export function listDefinitions(object: BufferedObject): SymbolDefinitions | undefined {
  const { bytes, definitionsAt } = object;
  const found = copyDefinedNames(object, object.startOf(object.symbolTable) >> 2, object.startOf(object.symbolNames));
  return found && { count: found.count, names: Buffer.from(bytes.subarray(definitionsAt, definitionsAt + found.size)) };
}

function copyDefinedNames(
  object: BufferedObject,
  table: number,
  namesAt: number,
): { count: number; size: number } | undefined {
  const { bytes, words, view, definitionsAt, areaSize, localCount, keptSymbolCount } = object;
  const { symbolLength, symbolInfo } = object.fields;
  let count = 0;
  let size = 0;
  for (let row = localCount; row < keptSymbolCount; row++) {
    const entry = table + row * symbolLength;
    const info = words[entry + symbolInfo];
    const type = info & TYPE_BITS;
    if (info >>> 16 === SHN.UNDEF || type === STT.FILE || type === STT.SECTION) continue;
    const start = namesAt + words[entry];
    const first = bytes[start];
    const end = nameEnd(view, start) + 1;
    if (first === 0 || first === DOLLAR || first === DOT || size + end - start > areaSize) return undefined;
    bytes.copyWithin(definitionsAt + size, start, end);
    size += end - start;
    count++;
  }
  return { count, size };
}

function markUses(object: BufferedObject): boolean {
  const { words, keptSectionCount, symbolNumbers, symbolCount, headers, symbolWord, typeBits } = object;
  const { headerLength, type, flags, offset, size, info, relLength, relaLength } = object.fields;
  for (let index = 1, header = headers + headerLength; index < keptSectionCount; index++, header += headerLength) {
    const kind = words[header + type];
    const start = words[header + offset];
    const length = words[header + size];
    const signature = words[header + info];
    if (kind === SHT.GROUP) {
      if (signature <= 0 || signature >= symbolCount) return false;
      symbolNumbers[signature] = USED;
    } else if (kind === SHT.REL || kind === SHT.RELA) {
      const step = kind === SHT.REL ? relLength : relaLength;
      if (words[header + flags] & (SHF.ALLOC | SHF.COMPRESSED) || start & 3 || length % (4 * step) !== 0) return false;
      for (let word = (start >> 2) + symbolWord; word < (start + length) >> 2; word += step) {
        const row = words[word] >>> typeBits;
        if (row >= symbolCount) return false;
        symbolNumbers[row] = USED;
      }
    }
  }
  return true;
}
