import { MemorySource } from '../../server/src/engine/bytes/source';
import { ElfFile } from '../../server/src/engine/formats/elf/file';
import { Msf } from '../../server/src/engine/formats/pdb/msf';
import { objectFormatOf, openObject } from '../../server/src/engine/formats/registry';
import { withStreams } from '../support/pdb';
import { mutateBytes, mutateText, pick } from '../support/mutate';

/** A longer run of zeros is padding, where damage would be wasted. */
const PADDING = /\0{96,}/g;
const PADDING_KEPT = 32;
const LINES_AT_ONCE = 50;
const Elf64 = { SectionTableOffset: 0x28, SectionHeaderSize: 64, SectionSize: 0x20 };

/** An intact file, and the ways in which a target damages it. */
export class Specimen {
  constructor(name, bytes, target) {
    this.bytes = bytes;
    this.target = target;
    this.text = bytes.toString('latin1');
    const source = new MemorySource(name, bytes);
    const isObject = !target.isText && ['elf', 'macho', 'coff', 'wasm'].includes(objectFormatOf(source));
    const object = isObject ? openObject(source) : undefined;
    const sections = (object?.sections() ?? []).filter(
      (section) => section.fileSize > 0 && (target.sections?.test(section.name) ?? true),
    );
    const ranges = sections.map(({ fileOffset, fileSize }) => [fileOffset, fileOffset + fileSize]);
    this.ranges = target.sections ? ranges : this.piecesBetween(ranges.flat());

    // A file that is cut short is refused at its directory, so the parts that the directory lists are cut too.
    this.parts = [{ size: bytes.length, cut: (length) => bytes.subarray(0, length) }];
    if (target.isLineByLine) this.parts = this.text.split('\n').map(linePart);
    else if (name.endsWith('.pdb')) this.parts = streamParts(source);
    else if (target.sections && object instanceof ElfFile && object.encoding.wordSize === 8)
      this.parts = sections.map((section) => sectionPart(bytes, section));
    this.cutCount = this.parts.reduce((sum, { size }) => sum + size, 0);
  }

  /** `index` runs up to `cutCount`, through every length of every part. */
  cut(index) {
    const part = this.parts.find(({ size }) => (index -= size) < 0);
    return part.cut(index + part.size);
  }

  mutated(random) {
    const { isText, isLineByLine, repair = (bytes) => bytes } = this.target;
    if (!isText) return mutateBytes(this.bytes, random, this.ranges);
    if (!isLineByLine) return repair(Buffer.from(mutateText(this.text, random), 'latin1'));
    const lines = this.text.split('\n');
    const damaged = Array.from({ length: LINES_AT_ONCE }, () => mutateText(pick(lines, random), random, this.text));
    return Buffer.from(damaged.join('\n'), 'latin1');
  }

  /** The whole file but for its padding, divided at `edges`. */
  piecesBetween(edges) {
    const paddings = [...this.text.matchAll(PADDING)].map(({ index, 0: run }) => [
      index + PADDING_KEPT,
      index + run.length,
    ]);
    const sorted = [...new Set([0, this.bytes.length, ...edges, ...paddings.flat()])].sort((a, b) => a - b);
    const pieces = sorted.slice(1).map((end, at) => [sorted[at], end]);
    return pieces.filter(([start]) => !paddings.some(([from, to]) => start >= from && start < to));
  }
}

function linePart(line) {
  return { size: line.length, cut: (length) => Buffer.from(line.slice(0, length), 'latin1') };
}

function streamParts(source) {
  const msf = new Msf(source);
  return Array.from(msf.streamSizes, (_, index) => ({
    size: msf.stream(index).size,
    cut: (length) => withStreams(source.bytes, (streams) => (streams[index] = streams[index].subarray(0, length))),
  }));
}

function sectionPart(bytes, { index, fileSize }) {
  const header = Number(bytes.readBigUInt64LE(Elf64.SectionTableOffset)) + index * Elf64.SectionHeaderSize;
  const cut = (length) => {
    const copy = Buffer.from(bytes);
    copy.writeBigUInt64LE(BigInt(length), header + Elf64.SectionSize);
    return copy;
  };
  return { size: fileSize, cut };
}
