// Chooses the sections to keep. Each step returns false for an object that needs the full rewriter.
import { type ByteString, nameAt } from '../../../bytes';
import { SHT } from '../../../formats/elf/constants';
import { HEADER_SIZES } from '../layout';
import { READ_GAP_SIZE, type BufferedObject } from './buffered-object';

export interface SectionRule {
  readonly stripsDebug: boolean;
  /** Whether the section is removed, by name or because it is a debug section. */
  readonly removes: (name: ByteString) => boolean;
  /** Whether `removes` must be called for every name. */
  readonly readsNames: boolean;
}

/** What one pass over the section headers finds out about the object. */
interface HeaderSummary {
  readonly symbolTable: number;
  readonly symbolTables: number;
  readonly stringTables: number;
  /** The section that all relocations and groups link to, or 0 where there are none. */
  readonly symbolLink: number;
  readonly groupCount: number;
  readonly groupsAt: number;
  readonly groupsEndAt: number;
}

/** How the names of debug sections begin, as little-endian words. */
const [DOT_DEB, EBUG, DOT_GDB] = ['.deb', 'ebug', '.gdb'].map((text) => Buffer.from(text).readInt32LE());
const KEEP = 1;

/** Checks every header, and marks the sections to keep in `sectionNumbers`. */
export function chooseSections(object: BufferedObject, rule: SectionRule): boolean {
  const { words, fields, sectionNames, sectionNumbers } = object;
  if (sectionNames === 0 || sectionNames >= object.sectionCount) return false;
  const header = object.headerOf(sectionNames);
  const namesAt = words[header + fields.offset];
  const namesSize = words[header + fields.size];
  object.fetch(namesAt, namesAt + namesSize);
  if (!object.isStringTable(sectionNames)) return false;
  const summary = applyRule(object, rule, namesAt, namesSize);
  if (!summary || summary.symbolTables !== 1) return false;

  const { symbolTable, groupCount, groupsAt, groupsEndAt } = summary;
  object.symbolTable = symbolTable;
  object.symbolNames = words[object.headerOf(symbolTable) + fields.link];
  if (summary.stringTables !== (object.symbolNames === sectionNames ? 1 : 2)) return false;
  if (summary.symbolLink !== 0 && summary.symbolLink !== symbolTable) return false;
  object.fetch(groupsAt, groupsEndAt);
  if (!dropEmptyGroups(object, groupCount)) return false;
  return (sectionNumbers[sectionNames] & sectionNumbers[symbolTable] & sectionNumbers[object.symbolNames]) === KEEP;
}

/** Numbers the kept sections, compacts their headers, and lists them in `fileOrder`. */
export function numberSections(object: BufferedObject): void {
  const { words, sectionNumbers, sectionCount, fileOrder, headers } = object;
  const { headerLength, offset } = object.fields;
  let kept = 1;
  for (let index = 1; index < sectionCount; index++) {
    const first = index;
    const target = headers + kept * headerLength;
    for (; index < sectionCount && sectionNumbers[index] === KEEP; index++) {
      fileOrder[2 * kept] = kept;
      fileOrder[2 * kept + 1] = words[headers + index * headerLength + offset];
      sectionNumbers[index] = kept++;
    }
    if (index > first) words.copyWithin(target, headers + first * headerLength, headers + index * headerLength);
  }
  object.keptSectionCount = kept;
}

/** Reads the contents of the kept sections. */
export function fetchSections(object: BufferedObject): boolean {
  const runs = runsToRead(object);
  for (let at = 0; runs && at < runs.length; at += 2) object.fetch(runs[at], runs[at + 1]);
  return runs !== undefined;
}

/** Returns alternating starts and ends. Sections are edited in place, so it returns undefined if any overlap. */
function runsToRead(object: BufferedObject): number[] | undefined {
  const { words, fileOrder, keptSectionCount, headers } = object;
  const { headerLength, type, offset, size, encoding } = object.fields;
  const headersAt = 4 * headers;
  const headersEndAt = 4 * (headers + object.sectionCount * headerLength);
  const runs = [0];
  let runEndAt: number = HEADER_SIZES[encoding.wordSize].file;
  for (let at = 1; at < keptSectionCount; at++) {
    const header = headers + fileOrder[2 * at] * headerLength;
    const start = words[header + offset];
    const end = start + words[header + size];
    if (words[header + type] === SHT.NOBITS || end === start) continue;
    if (start < runEndAt || (end > headersAt && start < headersEndAt)) return undefined;
    if (start - runEndAt > READ_GAP_SIZE) runs.push(runEndAt, start);
    runEndAt = end;
  }
  runs.push(runEndAt);
  return runs;
}

/** Relocations are removed with their target section, which assemblers and linkers put before them. */
function applyRule(
  object: BufferedObject,
  rule: SectionRule,
  namesAt: number,
  namesSize: number,
): HeaderSummary | undefined {
  const { bytes, words, view, sectionNumbers, sectionCount, groups, headers } = object;
  const { headerLength, type, offset, size, link, info, alignment, entrySize, highHalf } = object.fields;
  const { stripsDebug, removes, readsNames } = rule;
  const fileSize = object.source.size;
  let symbolTable = 0;
  let symbolTables = 0;
  let stringTables = 0;
  let symbolLink = 0;
  let groupCount = 0;
  let groupsAt = fileSize;
  let groupsEndAt = 0;
  for (let index = 1, header = headers + headerLength; index < sectionCount; index++, header += headerLength) {
    const name = words[header];
    const kind = words[header + type];
    const start = words[header + offset];
    const length = words[header + size];
    const linked = words[header + link];
    const high =
      words[header + offset + 1] |
      words[header + size + 1] |
      words[header + alignment + 1] |
      words[header + entrySize + 1];
    if ((high & highHalf) !== 0 || (name | start | length | linked) < 0) return undefined;
    if (name >= namesSize || linked >= sectionCount) return undefined;
    if ((kind !== SHT.NOBITS && length > fileSize - start) || kind === SHT.CREL || kind === SHT.SYMTAB_SHNDX)
      return undefined;

    const prefix = view.getInt32(namesAt + name, true);
    const isDebug = view.getInt32(namesAt + name + 2, true) === EBUG && prefix === DOT_DEB;
    const isUnwanted =
      readsNames || prefix === DOT_GDB ? removes(nameAt(bytes, namesAt + name)) : isDebug && stripsDebug;
    let action = isUnwanted ? 0 : KEEP;
    const isGroup = kind === SHT.GROUP;
    if (isGroup || kind === SHT.REL || kind === SHT.RELA) {
      symbolLink ||= linked;
      if (linked === 0 || linked !== symbolLink) return undefined;
      if (isGroup) {
        groups[groupCount++] = index;
        groupsAt = Math.min(groupsAt, start);
        groupsEndAt = Math.max(groupsEndAt, start + length);
      } else {
        const target = words[header + info];
        if (target <= 0 || target >= index) return undefined;
        action &= sectionNumbers[target];
      }
    } else if (kind === SHT.STRTAB) {
      stringTables++;
    } else if (kind === SHT.SYMTAB) {
      symbolTable = index;
      symbolTables++;
    }
    sectionNumbers[index] = action;
  }
  return { symbolTable, symbolTables, stringTables, symbolLink, groupCount, groupsAt, groupsEndAt };
}

/** A group is a word of flags, and then the numbers of its members. */
function dropEmptyGroups(object: BufferedObject, groupCount: number): boolean {
  const { words, sectionNumbers, sectionCount, groups, headers } = object;
  const { headerLength, type, offset, size } = object.fields;
  for (let at = 0; at < groupCount; at++) {
    const group = groups[at];
    const start = words[headers + group * headerLength + offset];
    const length = words[headers + group * headerLength + size];
    if (length === 0 || ((start | length) & 3) !== 0) return false;
    let action = 0;
    for (let word = (start >> 2) + 1, end = (start + length) >> 2; word < end; word++) {
      const member = words[word];
      if (member <= 0 || member >= sectionCount) return false;
      if (words[headers + member * headerLength + type] === SHT.GROUP) return false;
      action |= sectionNumbers[member];
    }
    // Removing a group while keeping its members would mean changing their flags.
    if (action > sectionNumbers[group]) return false;
    sectionNumbers[group] = action;
  }
  return true;
}
