// Renumbers every reference to a section or a symbol, and copies the sections to the output.
import { GRP_COMDAT, SHT } from '../../../formats/elf/constants';
import { HEADER_SIZES } from '../layout';
import type { BufferedObject } from './buffered-object';

/** Returns undefined for an object that needs the full rewriter. */
export function writeObject(object: BufferedObject): Buffer | undefined {
  const { words, fields } = object;
  const { wordSize } = fields.encoding;
  const table = object.headerOf(object.sectionNumbers[object.symbolTable]);
  const symbols = words[table + fields.offset] >> 2;
  for (let word = 0; word < fields.symbolLength; word++) words[symbols + word] = 0;
  words[table + fields.size] = 4 * fields.symbolLength * object.keptSymbolCount;
  words[table + fields.info] = object.localCount;
  words[table + fields.alignment] = wordSize;
  words[table + fields.entrySize] = 4 * fields.symbolLength;
  const end = renumber(object, wordSize) ? copySections(object, HEADER_SIZES[wordSize].file) : undefined;
  return end === undefined ? undefined : object.finish(end);
}

function renumber(object: BufferedObject, wordSize: number): boolean {
  const { words, sectionNumbers, keptSectionCount, symbolNumbers, localCount, headers, symbolWord, typeBits } = object;
  const { headerLength, type, offset, size, link, info, alignment, entrySize, relLength, relaLength } = object.fields;
  const typeMask = (1 << typeBits) - 1;
  // A section such as .llvm_addrsig holds the old numbers. Without its link, linkers know to ignore it.
  const staleLink = object.keptSymbolCount < object.symbolCount ? object.symbolTable : 0;
  for (let index = 1, header = headers + headerLength; index < keptSectionCount; index++, header += headerLength) {
    const kind = words[header + type];
    const linked = words[header + link];
    const related = words[header + info];
    const start = words[header + offset] >> 2;
    const end = start + (words[header + size] >> 2);
    let newLink = sectionNumbers[linked];
    if (newLink === 0 && linked !== 0) return false;
    if (kind === SHT.GROUP) {
      let kept = start + 1;
      for (let word = kept; word < end; word++) {
        const member = sectionNumbers[words[word]];
        words[kept] = member;
        kept += member === 0 ? 0 : 1;
      }
      const signature = symbolNumbers[related];
      // Linkers merge COMDAT groups by name, which a signature that is local is meant to prevent.
      words[start] &= ~(GRP_COMDAT & (signature < localCount ? -1 : 0));
      words[header + size] = 4 * (kept - start);
      words[header + info] = signature;
    } else if (kind === SHT.REL || kind === SHT.RELA) {
      if (sectionNumbers[related] === 0) return false;
      const step = kind === SHT.REL ? relLength : relaLength;
      for (let word = start + symbolWord; word < end; word += step) {
        words[word] = (symbolNumbers[words[word] >>> typeBits] << typeBits) | (words[word] & typeMask);
      }
      words[header + info] = sectionNumbers[related];
      words[header + alignment] = wordSize;
      words[header + entrySize] = 4 * step;
    } else if (linked === staleLink && kind !== SHT.STRTAB) {
      newLink = 0;
    }
    words[header + link] = newLink;
  }
  return true;
}

/** Packs the sections in their input order, starting at `end`. Returns where they end, if they fit. */
function copySections(object: BufferedObject, end: number): number | undefined {
  const { bytes, words, fileOrder, keptSectionCount, headers, outputAt, areaSize } = object;
  const { headerLength, type, offset, size, alignment } = object.fields;
  // Sections that lie end to end in both files are copied together.
  let runAt = 0;
  let runEndAt = 0;
  for (let at = 1; at < keptSectionCount; at++) {
    const header = headers + fileOrder[2 * at] * headerLength;
    const start = words[header + offset];
    const stated = words[header + size];
    const length = words[header + type] === SHT.NOBITS ? 0 : stated;
    const boundary = words[header + alignment] || 1;
    if (boundary < 0 || boundary > areaSize - end - length) return undefined;
    if (end % boundary !== 0 || start !== runEndAt) {
      bytes.copyWithin(outputAt + end - (runEndAt - runAt), runAt, runEndAt);
      while (end % boundary !== 0) bytes[outputAt + end++] = 0;
      runAt = start;
    }
    runEndAt = start + length;
    words[header + offset] = end;
    end += length;
  }
  bytes.copyWithin(outputAt + end - (runEndAt - runAt), runAt, runEndAt);
  return end;
}
