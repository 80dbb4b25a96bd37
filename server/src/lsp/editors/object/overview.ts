import { toText } from '../../../engine/bytes';
import { readableName } from '../../../engine/demangle/demangle';
import type { ObjectFile, ObjectKind } from '../../../engine/formats/object-file';
import { linkerSymbols } from '../../../engine/formats/gcc-lto/symbols';
import { firstRowOf } from '../../../engine/symbols/symbol-listing';
import { SymbolKind } from '../../../engine/formats/symbol-table';
import { firmwareTotals } from '../../../engine/sizes/firmware';
import { sizeTotals } from '../../../engine/sizes/sizes';
import type { Fact, FactsView } from '../../../protocol/editors';
import { FactsBuilder } from '../views/facts';
import { grouped, hex, roundedSize, sizeFact, totalFacts } from '../views/wording';

const KIND_LABELS: Record<ObjectKind, string> = {
  relocatable: 'object file',
  executable: 'executable',
  library: 'shared library',
  debug: 'debug info',
  core: 'core dump',
  import: 'import',
  other: 'other',
};

const COVERAGE_SECTION = /^(__llvm_covmap|\.lcovmap)/;
const COUNTER_SECTION = /^(__llvm_prf_cnts|\.lprfc)/;

export function kindLabel(file: ObjectFile): string {
  return KIND_LABELS[file.kind];
}

export function overview(file: ObjectFile): FactsView {
  return new FactsBuilder()
    .group(
      'File',
      () => ({ name: 'Format', value: file.formatName }),
      () => ({ name: 'Kind', value: kindLabel(file) }),
      () => ({ name: 'Architecture', value: file.architecture, note: encodingOf(file) }),
      () => sizeFact('Size', file.source.size),
      () => buildId(file),
      () => entry(file),
    )
    .group('Flash and RAM', () => firmware(file))
    .group('Totals, as size counts them', () => totals(file))
    .group(
      'Contents',
      () => symbols(file),
      () => debugInfo(file),
      () => coverage(file),
      () => void file.segments(),
    )
    .group('Needed libraries', () =>
      file.neededLibraries().map((name) => ({ name: '', value: toText(name), code: true })),
    )
    .group('Header', () => file.headers().map((field) => ({ ...field, code: true })))
    .view();
}

function encodingOf({ encoding }: ObjectFile): string {
  return `${encoding.wordSize * 8}-bit, ${encoding.littleEndian ? 'little' : 'big'}-endian`;
}

function buildId(file: ObjectFile): Fact | undefined {
  const id = file.buildId();
  return id && { name: 'Build ID', value: id.toString('hex'), code: true };
}

function entry(file: ObjectFile): Fact | undefined {
  const address = file.entry();
  if (address === undefined) return undefined;
  const table = file.symbols();
  // The low bit of an ARM address selects Thumb.
  const start = file.architecture.startsWith('arm') ? address & ~1n : address;
  const row = table.kinds.findIndex((kind, at) => kind === SymbolKind.Function && table.addresses[at] === start);
  return { name: 'Entry', value: hex(address), note: row < 0 ? undefined : readableName(table.name(row)), code: true };
}

function firmware(file: ObjectFile): Fact[] {
  const found = firmwareTotals(file);
  if (!found) return [];
  const { flash, ram, data, bss, reserved } = found;
  return [
    sizeFact('Flash', flash),
    sizeFact('RAM', ram),
    sizeFact('RAM: data', data),
    sizeFact('RAM: bss', bss),
    ...reserved.map(({ name, size }) => sizeFact(`Reserved: ${toText(name)}`, size)),
  ];
}

function totals(file: ObjectFile): Fact[] {
  return file.sections().length > 0 ? totalFacts(sizeTotals(file)) : [];
}

function symbols(file: ObjectFile): Fact {
  const table = linkerSymbols(file);
  const count = Math.max(0, table.count - firstRowOf(file, table));
  const dynamic = Math.max(0, (file.dynamicSymbols()?.count ?? 0) - file.firstIndex);
  const note = dynamic > 0 ? `${grouped(dynamic)} dynamic` : undefined;
  return { name: 'Symbols', value: count > 0 ? grouped(count) : 'none (stripped)', note };
}

export function debugInfo(file: ObjectFile): Fact | undefined {
  const sections = file.sections();
  if (sections.length === 0) return undefined;
  const debug = sections.filter(({ kind }) => kind === 'debug');
  if (debug.length > 0) {
    const value = debug.some(({ name }) => name.startsWith('.debug$')) ? 'CodeView' : 'DWARF';
    const size = roundedSize(debug.reduce((sum, { fileSize }) => sum + fileSize, 0));
    return { name: 'Debug info', value, note: debug.some((part) => part.compressed) ? `${size}, compressed` : size };
  }
  return { name: 'Debug info', value: file.hasExternalDebugInfo() ? 'in another file' : 'none' };
}

function coverage(file: ObjectFile): Fact | undefined {
  const sections = file.sections();
  if (sections.length === 0) return undefined;
  const has = (pattern: RegExp): boolean => sections.some(({ name }) => pattern.test(name));
  const value = has(COVERAGE_SECTION) ? 'LLVM source-based' : has(COUNTER_SECTION) ? 'profile counters only' : 'none';
  return { name: 'Coverage data', value };
}
