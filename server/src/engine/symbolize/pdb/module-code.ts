import type { ByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { upperBound } from '../../collections/sorted';
import { AnnotationOpcode, readAnnotations } from '../../formats/codeview/annotations';
import { type InlineeLine, readLineHeader, readLineTable } from '../../formats/codeview/lines';
import { type Subsection, SubsectionKind } from '../../formats/codeview/subsections';
import { Sym } from '../../formats/codeview/symbol-kinds';
import { closesScope, opensScope, SYMBOLS } from '../../formats/codeview/symbol-records';
import { addressKey } from '../../formats/pdb/contributions';
import type { ModuleStream } from '../../formats/pdb/module-stream';

/** A range whose bounds are `addressKey` values, as are all addresses in this file. */
export interface AddressSpan {
  readonly start: number;
  readonly end: number;
}

export interface PdbLineRow extends AddressSpan {
  /** An offset in the module's checksums. Undefined where the module does not say. */
  readonly file: number | undefined;
  readonly line: number;
  readonly column: number;
}

/** A function, or a part that was separated from one. */
export interface Procedure extends AddressSpan {
  readonly name: ByteString;
  readonly entry: number;
  /** The offset of the procedure's record in the module's symbols. */
  readonly offset: number;
}

export interface InlineSite {
  /** An index into the IPI stream. */
  readonly inlinee: number;
  readonly rows: readonly PdbLineRow[];
  readonly children: InlineSite[];
}

interface LineSubsection extends AddressSpan {
  readonly subsection: Subsection;
  rows?: SpanIndex<PdbLineRow>;
}

/** One module's functions, lines and inlined calls by address. Each function's are decoded on first use. */
export class ModuleCode {
  private procedures: SpanIndex<Procedure> | undefined;
  private tables: SpanIndex<LineSubsection> | undefined;
  private origins: Map<number, InlineeLine> | undefined;
  private readonly sites = new Map<number, InlineSite[]>();

  constructor(readonly stream: ModuleStream) {}

  procedureAt(address: number): Procedure | undefined {
    return (this.procedures ??= new SpanIndex(this.readProcedures())).at(address);
  }

  /** The line in the function itself, which for inlined code is that of the outermost call. */
  rowAt(address: number): PdbLineRow | undefined {
    const table = (this.tables ??= new SpanIndex(this.readTables())).at(address);
    return table && (table.rows ??= new SpanIndex(readRows(table.subsection))).at(address);
  }

  /** The calls that were inlined directly into a function. */
  sitesOf(procedure: Procedure): readonly InlineSite[] {
    return getOrCreate(this.sites, procedure.offset, () => this.readSites(procedure));
  }

  private readProcedures(): Procedure[] {
    const symbols = this.stream.symbols();
    const procedures: Procedure[] = [];
    const byEntry = new Map<number, Procedure>();
    for (const offset of symbols.offsets()) {
      const form = SYMBOLS.formOf(symbols.kindAt(offset));
      if (form !== 'ProcSym' && form !== 'SeparatedCodeSym') continue;
      const record = symbols.at(offset);
      if (record.form !== 'ProcSym' && record.form !== 'SeparatedCodeSym') continue;
      const start = addressKey(record.segment, record.offset);
      const owner =
        record.form === 'ProcSym'
          ? { name: record.name, entry: start }
          : byEntry.get(addressKey(record.parentSegment, record.parentOffset));
      if (!owner) continue;
      procedures.push({ name: owner.name, entry: owner.entry, start, end: start + record.codeSize, offset });
      byEntry.set(start, procedures.at(-1)!);
    }
    return procedures;
  }

  private readTables(): LineSubsection[] {
    return this.stream
      .info()
      .subsections.filter(({ kind }) => kind === SubsectionKind.DEBUG_S_LINES)
      .map((subsection) => {
        const { segment, offset, codeSize } = readLineHeader(subsection.open());
        return { start: addressKey(segment, offset), end: addressKey(segment, offset + codeSize), subsection };
      });
  }

  private readSites(procedure: Procedure): InlineSite[] {
    const symbols = this.stream.symbols();
    const top: InlineSite[] = [];
    const scopes = [top];
    for (let offset = procedure.offset; scopes.length > 0;) {
      offset += symbols.sizeAt(offset);
      const kind = symbols.kindAt(offset);
      const record = kind === Sym.S_INLINESITE || kind === Sym.S_INLINESITE2 ? symbols.at(offset) : undefined;
      if (record && 'annotationData' in record) {
        const rows = inlinedRows(record.annotationData, procedure, this.originOf(record.inlinee));
        const site = { inlinee: record.inlinee, rows, children: [] };
        scopes.at(-1)!.push(site);
        scopes.push(site.children);
      } else if (opensScope(kind)) scopes.push(scopes.at(-1)!);
      else if (closesScope(kind)) scopes.pop();
    }
    return top;
  }

  private originOf(inlinee: number): InlineeLine | undefined {
    this.origins ??= new Map(
      this.stream
        .info()
        .inlineeLines()
        .flatMap(({ sites }) => sites.map((site) => [site.inlinee, site] as const))
        .reverse(),
    );
    return this.origins.get(inlinee);
  }
}

/** If several spans start at one address, the first is found for that exact address, and the last for later ones. */
class SpanIndex<T extends AddressSpan> {
  private readonly starts: Float64Array;

  constructor(private readonly spans: T[]) {
    this.starts = Float64Array.from(
      spans.sort((a, b) => a.start - b.start),
      ({ start }) => start,
    );
  }

  at(address: number): T | undefined {
    const last = upperBound(this.starts, address) - 1;
    if (last < 0 || address >= this.spans[last].end) return undefined;
    return this.spans[this.starts[last] === address ? upperBound(this.starts, address - 1) : last];
  }
}

function readRows(subsection: Subsection): PdbLineRow[] {
  const { segment, offset, codeSize, blocks } = readLineTable(subsection.open());
  const base = addressKey(segment, offset);
  const rows = blocks.flatMap(({ file, lines, columns }) =>
    lines.map(({ offset, line }, row) => ({
      start: base + offset,
      end: base + codeSize,
      file,
      line,
      column: columns[row]?.start ?? 0,
    })),
  );
  rows.sort((a, b) => a.start - b.start);
  // The assembler's tables start with the padding before a function.
  if (rows[0]?.start > base) rows.unshift({ ...rows[0], start: base });
  for (let row = 1; row < rows.length; row++) rows[row - 1].end = rows[row].start;
  return rows;
}

/** Each step that moves the code offset starts a row, which lasts for a stated length or to the next. */
function inlinedRows(
  annotations: readonly number[],
  procedure: AddressSpan,
  origin: InlineeLine | undefined,
): PdbLineRow[] {
  const rows: PdbLineRow[] = [];
  let [code, line, file] = [procedure.start, origin?.line ?? 0, origin?.file];
  let open: PdbLineRow | undefined;
  const close = (end: number): void => {
    if (open) rows.push({ ...open, end });
    open = undefined;
  };
  const begin = (): void => {
    close(code);
    open = { start: code, end: code, file, line: origin ? line : 0, column: 0 };
  };
  for (const { operation, value, second } of readAnnotations(annotations)) {
    // What follows a change of base lies in another part of the function.
    if (operation === AnnotationOpcode.ChangeCodeOffsetBase && value !== 0) break;
    if (operation === AnnotationOpcode.ChangeFile) file = value;
    else if (operation === AnnotationOpcode.ChangeLineOffset) line += value;
    else if (operation === AnnotationOpcode.CodeOffset) code = procedure.start + value;
    else if (operation === AnnotationOpcode.ChangeCodeLength) close((code += value));
    else if (
      operation === AnnotationOpcode.ChangeCodeOffset ||
      operation === AnnotationOpcode.ChangeCodeOffsetAndLineOffset
    ) {
      code += value;
      line += second;
      begin();
    } else if (operation === AnnotationOpcode.ChangeCodeLengthAndCodeOffset) {
      code += value;
      begin();
      close(code + second);
    }
  }
  close(procedure.end);
  return rows;
}
