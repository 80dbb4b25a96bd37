import type { ByteSink, ByteString } from '../../bytes';
import { Variant } from './profile';
import { type FunctionRecord, namesByHash, type RecordSet } from './record';
import { UNKNOWN_TARGET, ValueKind } from './values';

const KIND_NAMES = ['IPVK_IndirectCallTarget', 'IPVK_MemOPSize', 'IPVK_VTableTarget'];
const FLAG_HEADERS = [
  [Variant.EntryFirst, '# Always instrument the function entry block\n:entry_first\n'],
  [Variant.LoopEntries, '# Always instrument the loop entry blocks\n:instrument_loop_entries\n'],
  [Variant.SingleByteCounters, '# Instrument block coverage\n:single_byte_coverage\n'],
] as const;
const CHUNK_SIZE = 1 << 16;

export function writeTextProfile(sink: ByteSink, profile: RecordSet): void {
  const names = namesByHash(profile);
  let text = headerText(profile, names);
  for (const record of profile.records) {
    text += recordText(record, (value) => names.get(value));
    if (text.length < CHUNK_SIZE) continue;
    sink.write(Buffer.from(text, 'latin1'));
    text = '';
  }
  sink.write(Buffer.from(text, 'latin1'));
}

/** The result holds one byte per character. */
export function recordText(
  record: FunctionRecord,
  nameOf: (value: bigint, name?: ByteString) => ByteString | undefined,
): string {
  const { name, hash, counters, bitmap } = record;
  let text = `${name}\n# Func Hash:\n${hash}\n# Num Counters:\n${counters.length}\n# Counter Values:\n`;
  for (const count of counters) text += `${count}\n`;
  if (bitmap) {
    text += `# Num Bitmap Bytes:\n$${bitmap.length}\n# Bitmap Byte Values:\n`;
    for (const byte of bitmap) text += `0x${byte.toString(16)}\n`;
    text += '\n';
  }
  const kinds = [...(record.values?.entries() ?? [])].filter(([, sites]) => sites.length > 0);
  if (kinds.length > 0) text += `# Num Value Kinds:\n${kinds.length}\n`;
  for (const [kind, sites] of kinds) {
    text += `# ValueKind = ${KIND_NAMES[kind]}:\n${kind}\n# NumValueSites:\n${sites.length}\n`;
    for (const site of sites) {
      text += `${site.length}\n`;
      for (const { value, count, name } of site) {
        text += `${kind === ValueKind.MemorySize ? value : (nameOf(value, name) ?? UNKNOWN_TARGET)}:${count}\n`;
      }
    }
  }
  return `${text}\n`;
}

function headerText({ variant, traces }: RecordSet, names: ReadonlyMap<bigint, ByteString>): string {
  let text = '';
  if (variant & Variant.ContextSensitive) text += '# CSIR level Instrumentation Flag\n:csir\n';
  else if (variant & Variant.IrLevel) text += '# IR level Instrumentation Flag\n:ir\n';
  for (const [flag, header] of FLAG_HEADERS) if (variant & flag) text += header;
  if (!(variant & Variant.Temporal)) return text;
  text += `:temporal_prof_traces\n# Num Temporal Profile Traces:\n${traces.kept.length}\n`;
  text += `# Temporal Profile Trace Stream Size:\n${traces.seen}\n`;
  for (const { weight, functions } of traces.kept) {
    text += `# Weight:\n${weight}\n${functions.map((hash) => `${names.get(hash) ?? ''},`).join('')}\n`;
  }
  return `${text}\n`;
}
