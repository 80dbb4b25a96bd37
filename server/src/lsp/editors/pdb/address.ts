import { asByteString, toText } from '../../../engine/bytes';
import { memorySize } from '../../../engine/formats/coff/sections';
import type { SymbolizedFrame } from '../../../engine/symbolize/debug-info';
import type { ControlValues } from '../../../protocol/editors';
import { baseName } from '../../../engine/paths/path-names';
import { orBlank } from '../tables/cells';
import { textBox } from '../views/controls';
import { type TableModel, tableOf } from '../views/model';
import { addressColumn } from '../object/document';
import { SOURCE_ACTION, sourceEffect } from '../views/source';
import { hex } from '../views/wording';
import type { PdbDocument } from './document';

interface ParsedAddress {
  readonly rva: number | undefined;
  /** How the text was understood, or why it was not. */
  readonly note: string;
}

interface LookupResult extends ParsedAddress {
  readonly text: string;
  readonly name?: string;
  readonly frame?: SymbolizedFrame;
}

/** The default image bases of 64-bit and 32-bit programs and libraries. */
const USUAL_BASES = [0x140000000n, 0x180000000n, 0x400000n, 0x10000000n];

export async function addressTable(document: PdbDocument, options: ControlValues): Promise<TableModel> {
  const box = textBox(options, 'addresses', 'Addresses', 'Addresses, such as 0x140001a2c, 1a2c or app.exe+0x1a2c');
  const texts = box.value.split(/[\s,;]+/).filter(Boolean);
  const image = texts.length > 0 ? (await document.images()).find(({ matches }) => matches) : undefined;
  const results = texts.flatMap((text) => lookUp(document, text, parseAddress(document, text, image?.base)));
  const { pdb, program } = document;
  const moduleAt = (rva: number): string | undefined => {
    const place = pdb.addresses().locate(rva);
    return place && document.moduleName(program.moduleAt(place));
  };
  return tableOf(results, {
    noun: 'result',
    isAnswer: true,
    controls: [box],
    problems: [...document.notes],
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
      { title: 'Note', type: 'text', maxWidth: 48, value: ({ note }) => note },
    ],
    tone: ({ name }) => (name === undefined ? 'warning' : undefined),
    actions: [{ ...SOURCE_ACTION, run: ([{ frame }]) => sourceEffect(document.context, frame) }],
  });
}

function parseAddress({ pdb }: PdbDocument, text: string, base: bigint | undefined): ParsedAddress {
  const [, segment, offset] = /^([\da-f]{1,4}):([\da-f]{1,8})$/i.exec(text) ?? [];
  if (segment !== undefined) {
    const rva = pdb.addresses().rvaOf(parseInt(segment, 16), parseInt(offset, 16));
    return { rva, note: rva === undefined ? 'there is no such section' : 'a section and an offset' };
  }
  // WinDbg separates the halves of an address with a backquote.
  const [, module, digits] = /^(.*\+)?(?:0x)?([\da-f]+)h?$/i.exec(text.replace('`', '')) ?? [];
  if (digits === undefined) return { rva: undefined, note: 'not a hexadecimal address' };
  const value = BigInt(`0x${digits}`);
  const sections = pdb.sectionHeaders() ?? [];
  const end = sections.reduce((max, each) => Math.max(max, each.virtualAddress + memorySize(each)), 0);
  const bases = module ? [] : base !== undefined ? [base] : value < end ? [] : USUAL_BASES;
  const found = bases.find((each) => value >= each && value - each < end);
  if (found !== undefined) {
    const whose = base === undefined ? 'assuming the usual base' : "from the image's base";
    return { rva: Number(value - found), note: `${whose}, ${hex(found)}` };
  }
  if (value < end) return { rva: Number(value), note: 'taken as an RVA' };
  return { rva: undefined, note: 'outside the image: subtract where it was loaded' };
}

/** Returns a result for each function at the address, with the innermost inlined function first. */
function lookUp({ info, names, pdb, program }: PdbDocument, text: string, parsed: ParsedAddress): LookupResult[] {
  const { rva, note } = parsed;
  if (rva === undefined) return [{ ...parsed, text }];
  const place = pdb.addresses().locate(rva);
  const variable = place && orBlank(() => program.variableAt(place));
  if (variable) return [{ ...parsed, text, name: withOffset(toText(variable.name), place.offset - variable.offset) }];
  const frames = info.frames(BigInt(rva));
  if (frames.length === 0) return [{ rva, text, note: `${note}; no symbol is there` }];
  return frames.map((frame, at) => {
    const name = frame.name === undefined ? names.readable(frame.linkageName ?? asByteString('?')) : toText(frame.name);
    if (at < frames.length - 1) return { rva, text, frame, name, note: 'inlined into the next' };
    return { rva, text, frame, note, name: withOffset(name, rva - Number(frame.startAddress ?? rva)) };
  });
}

function withOffset(name: string, offset: number): string {
  return offset > 0 ? `${name} + ${hex(offset)}` : name;
}
