import { type ByteSource, Cursor, MemorySource } from '../../bytes';
import type { ObjectFile, RelocationTable, Section } from '../object-file';
import { NO_SECTION } from '../symbol-table';

interface RelocationRule {
  /** The field's width. ULEB128 keeps the width that it has. */
  readonly bits: number | 'uleb';
  readonly action: 'set' | 'add' | 'subtract';
  /** Whether the value counts from the start of the symbol's section. */
  readonly inSection?: boolean;
}

const ABSOLUTE = /_(?:ABS|ADDR|DIR|UA|REFLONG|REFQUAD)?(8|16|32|64)(?:S|_BYTE)?$/;
/** RISC-V and LoongArch leave differences of addresses to the linker, which may shorten the code between them. */
const ARITHMETIC = /^R_(?:RISCV|LARCH)_(ADD|SUB|SET)_?(\d+|ULEB128)$/;
const ACTIONS = { ADD: 'add', SUB: 'subtract', SET: 'set' } as const;

const layouts = new WeakMap<ObjectFile, bigint[]>();

/**
 * Returns the address assigned to each section. All sections of an ELF or COFF object start at 0, so they are placed in
 * sequence, code first, to make each address in the DWARF unique. In other files every result is 0.
 */
export function sectionLayout(object: ObjectFile): readonly bigint[] {
  let layout = layouts.get(object);
  if (layout) return layout;
  const sections = object.sections();
  layout = sections.map(() => 0n);
  if (object.kind === 'relocatable' && (object.format === 'elf' || object.format === 'coff')) {
    const ends = new Map<string, bigint>();
    for (const section of sections.toSorted((a, b) => Number(b.executable) - Number(a.executable))) {
      if (section.address !== 0n) continue;
      const isDebug = /^\.z?debug_/.test(section.name);
      const group = isDebug ? section.name : '';
      const size = isDebug && section.compressed ? BigInt(object.contents(section).size) : section.size;
      layout[section.index] = ends.get(group) ?? 0n;
      ends.set(group, layout[section.index] + size);
    }
  }
  layouts.set(object, layout);
  return layout;
}

/** Returns a debug section's bytes. In an object file they are relocated for the placement of `sectionLayout`. */
export function relocatedContents(object: ObjectFile, section: Section): ByteSource {
  const stored = object.contents(section);
  // A WebAssembly object's fields already hold their values. A function's counts from its body, not from its symbol.
  const isUnresolved = object.kind === 'relocatable' && object.format !== 'wasm';
  const tables = isUnresolved ? object.relocations().filter((table) => table.section === section.index) : [];
  if (tables.length === 0) return stored;
  const bytes = Buffer.from(stored.read(0, stored.size));
  const cursor = new Cursor(bytes, { file: stored.name, structure: section.name }, object.encoding);
  for (const table of tables) applyTable(object, table, cursor);
  return new MemorySource(stored.name, bytes);
}

function applyTable(object: ObjectFile, table: RelocationTable, cursor: Cursor): void {
  const layout = sectionLayout(object);
  const rules = new Map<number, RelocationRule | undefined>();
  for (let row = 0; row < table.count; row++) {
    if (!rules.has(table.types[row])) rules.set(table.types[row], ruleOf(table.typeName(row), object));
    const rule = rules.get(table.types[row]);
    if (!rule) continue;
    let value = table.addends?.[row] ?? 0n;
    const symbol = table.symbols[row];
    if (table.symbolTable && symbol >= 0) {
      const section = table.symbolTable.sections[symbol];
      value += table.symbolTable.addresses[symbol];
      if (section !== NO_SECTION && !(rule.inSection && object.sections()[section].executable))
        value += layout[section];
    }
    // Without explicit addends, the addend is stored in the field.
    const action = table.addends ? rule.action : 'add';
    const operand = action === 'subtract' ? -value : value;
    cursor.seek(Number(table.offsets[row]));
    if (rule.bits === 'uleb') patchUleb(cursor, operand, action !== 'set');
    else patchField(cursor, rule.bits, operand, action !== 'set');
  }
}

/** Returns undefined for a relocation that no address or offset in DWARF depends on, such as a TLS relocation. */
function ruleOf(typeName: string, object: ObjectFile): RelocationRule | undefined {
  const [name] = typeName.split('/');
  const arithmetic = ARITHMETIC.exec(name);
  if (arithmetic) {
    const bits = arithmetic[2] === 'ULEB128' ? 'uleb' : Number(arithmetic[2]);
    return { bits, action: ACTIONS[arithmetic[1] as keyof typeof ACTIONS] };
  }
  if (name.endsWith('_SECREL')) return { bits: 32, action: 'set', inSection: true };
  if (/_RELOC_(UNSIGNED|VANILLA)$/.test(name)) return { bits: 8 * object.encoding.wordSize, action: 'set' };
  const absolute = /TLS|DTP|GOT|PCREL/.test(name) ? null : ABSOLUTE.exec(name);
  return absolute ? { bits: Number(absolute[1]), action: 'set' } : undefined;
}

function patchField(cursor: Cursor, bits: number, operand: bigint, adds: boolean): void {
  const field = cursor.take(Math.ceil(bits / 8));
  if (!cursor.littleEndian) field.reverse();
  const old = field.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  let value = old - BigInt.asUintN(bits, old) + BigInt.asUintN(bits, adds ? old + operand : operand);
  for (let at = 0; at < field.length; at++, value >>= 8n) field[at] = Number(value & 0xffn);
  if (!cursor.littleEndian) field.reverse();
}

function patchUleb(cursor: Cursor, operand: bigint, adds: boolean): void {
  const start = cursor.position;
  const old = cursor.bigUleb();
  let value = adds ? old + operand : operand;
  for (let at = start; at < cursor.position; at++, value >>= 7n) {
    cursor.bytes[at] = (cursor.bytes[at] & 0x80) | Number(value & 0x7fn);
  }
}
