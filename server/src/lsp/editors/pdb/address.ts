import { toText } from '../../../engine/bytes/byte-string';
import { memorySize } from '../../../engine/formats/coff/sections';
import type { Frame } from '../../../engine/symbolize/debug-info';
import type { Options } from '../../../protocol/editors';
import { baseName } from '../../../engine/paths/path-names';
import { orBlank } from '../tables/cells';
import { textBox } from '../views/controls';
import { type Table, tableOf } from '../views/model';
import { addressColumn } from '../object/subject';
import { SOURCE_ACTION, sourceEffect } from '../views/source';
import { hex } from '../views/wording';
import type { Subject } from './subject';

interface Reading {
  readonly rva: number | undefined;
  /** How the text was understood, or why it was not. */
  readonly how: string;
}

interface Answer extends Reading {
  readonly text: string;
  readonly name?: string;
  readonly frame?: Frame;
}

/** Where linkers put programs and libraries, of 64 and of 32 bits, unless told otherwise. */
const USUAL_BASES = [0x140000000n, 0x180000000n, 0x400000n, 0x10000000n];

export async function addressTable(subject: Subject, options: Options): Promise<Table> {
  const box = textBox(options, 'addresses', 'Addresses', 'Addresses, such as 0x140001a2c, 1a2c or app.exe+0x1a2c');
  const texts = box.value.split(/[\s,;]+/).filter(Boolean);
  const image = texts.length > 0 ? (await subject.images()).find(({ matches }) => matches) : undefined;
  const answers = texts.flatMap((text) => answer(subject, text, read(subject, text, image?.base)));
  const { pdb, program } = subject;
  const moduleAt = (rva: number): string | undefined => {
    const place = pdb.addresses().locate(rva);
    return place && subject.moduleName(program.moduleAt(place));
  };
  return tableOf(answers, {
    noun: 'result',
    isAnswer: true,
    controls: [box],
    problems: [...subject.notes],
    empty: 'Type one address or several, in hexadecimal, and press Enter.',
    columns: [
      { title: 'Address', type: 'code', value: ({ text }) => text },
      addressColumn('RVA', ({ rva }) => rva),
      { title: 'Symbol', type: 'code', grows: true, value: ({ name }) => name },
      {
        title: 'Source',
        type: 'code',
        value: ({ frame }) => frame?.file && `${baseName(toText(frame.file))}:${frame.line}`,
      },
      {
        title: 'Module',
        type: 'code',
        value: ({ rva }) => (rva === undefined ? undefined : orBlank(() => moduleAt(rva))),
      },
      { title: 'Note', type: 'text', widest: 48, value: ({ how }) => how },
    ],
    tone: ({ name }) => (name === undefined ? 'warning' : undefined),
    actions: [{ ...SOURCE_ACTION, run: ([{ frame }]) => sourceEffect(subject.context, frame) }],
  });
}

function read({ pdb }: Subject, text: string, base: bigint | undefined): Reading {
  const [, segment, offset] = /^([\da-f]{1,4}):([\da-f]{1,8})$/i.exec(text) ?? [];
  if (segment !== undefined) {
    const rva = pdb.addresses().rvaOf(parseInt(segment, 16), parseInt(offset, 16));
    return { rva, how: rva === undefined ? 'there is no such section' : 'a section and an offset' };
  }
  // WinDbg parts the halves of an address with a backquote.
  const [, module, digits] = /^(.*\+)?(?:0x)?([\da-f]+)h?$/i.exec(text.replace('`', '')) ?? [];
  if (digits === undefined) return { rva: undefined, how: 'not a hexadecimal address' };
  const value = BigInt(`0x${digits}`);
  const sections = pdb.sectionHeaders() ?? [];
  const end = sections.reduce((most, each) => Math.max(most, each.virtualAddress + memorySize(each)), 0);
  const bases = module ? [] : base !== undefined ? [base] : value < end ? [] : USUAL_BASES;
  const found = bases.find((each) => value >= each && value - each < end);
  if (found !== undefined) {
    const whose = base === undefined ? 'assuming the usual base' : "from the image's base";
    return { rva: Number(value - found), how: `${whose}, ${hex(found)}` };
  }
  if (value < end) return { rva: Number(value), how: 'taken as an RVA' };
  return { rva: undefined, how: 'outside the image: subtract where it was loaded' };
}

/** The innermost function first. */
function answer({ info, names, pdb, program }: Subject, text: string, reading: Reading): Answer[] {
  const { rva, how } = reading;
  if (rva === undefined) return [{ ...reading, text }];
  const place = pdb.addresses().locate(rva);
  const variable = place && orBlank(() => program.variableAt(place));
  if (variable) return [{ ...reading, text, name: withOffset(toText(variable.name), place.offset - variable.offset) }];
  const frames = info.frames(BigInt(rva));
  if (frames.length === 0) return [{ rva, text, how: `${how}; no symbol is there` }];
  return frames.map((frame, at) => {
    const name = frame.name === undefined ? names.readable(frame.linkageName ?? '?') : toText(frame.name);
    if (at < frames.length - 1) return { rva, text, frame, name, how: 'inlined into the next' };
    return { rva, text, frame, how, name: withOffset(name, rva - Number(frame.startAddress ?? rva)) };
  });
}

function withOffset(name: string, offset: number): string {
  return offset > 0 ? `${name} + ${hex(offset)}` : name;
}
