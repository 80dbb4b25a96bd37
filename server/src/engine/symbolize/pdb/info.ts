import { asByteString, type ByteString } from '../../bytes';
import { LruCache } from '../../collections/lru-cache';
import { isSourceLine } from '../../formats/codeview/lines';
import { TypeNames } from '../../formats/codeview/type-names';
import { SectionFlag } from '../../formats/coff/constants';
import { addressKey, splitKey } from '../../formats/pdb/contributions';
import type { PdbFile } from '../../formats/pdb/file';
import {
  type AddressRange,
  type CompileUnit,
  type DebugInfo,
  type SymbolizedFrame,
  type LineRow,
  type LocalVariable,
  type DebugInfoNote,
  UNKNOWN_FRAME,
} from '../debug-info';
import type { DebugSearch } from '../debug-search';
import { type InlineSite, ModuleCode, type Procedure, type PdbLineRow } from './module-code';
import { PdbSymbols } from './symbols';

/** An address resolved within the PDB. `key` is an `addressKey`. */
interface PdbLocation {
  readonly key: number;
  readonly segment: number;
  readonly module: ModuleCode | undefined;
}

const MAX_CACHED_BYTES = 1 << 27;

/** Answers for a PE image from its PDB. A lookup reads the section contributions and one module's stream. */
export class PdbInfo implements DebugInfo {
  readonly format = 'pdb';
  readonly file: string;
  readonly symbols: PdbSymbols;
  /** It is bounded by the size of the modules' streams, which `moduleOf` enforces. */
  private readonly modules = new LruCache<number, { code: ModuleCode | undefined; size: number }>(Infinity);
  private cachedBytes = 0;
  private names: { types: TypeNames; ids: TypeNames } | undefined;
  private readonly inlineeNames = new Map<number, ByteString | undefined>();

  constructor(
    private readonly pdb: PdbFile,
    private readonly imageBase: bigint,
    private readonly search: DebugSearch,
  ) {
    this.file = pdb.source.name;
    this.symbols = new PdbSymbols(pdb, imageBase, search);
  }

  frames(address: bigint): SymbolizedFrame[] {
    const { search } = this;
    const place = search.guard(() => this.placeOf(address));
    if (!place) return [];
    const { key, module } = place;
    const procedure = search.guard(() => module?.procedureAt(key));
    const outer = {
      ...UNKNOWN_FRAME,
      ...search.guard(() => this.sourceOf(module, this.ownRow(module, key))),
      ...this.identify(place, procedure),
    };
    if (!module || !procedure) return (outer.linkageName ?? outer.file) === undefined ? [] : [outer];
    const inlined = search.guard(() =>
      inlineChain(module.sitesOf(procedure), key).map(({ site, row }) => ({
        ...UNKNOWN_FRAME,
        ...this.sourceOf(module, row),
        name: this.inlineeName(site.inlinee),
      })),
    );
    return [...(inlined ?? []).reverse(), outer];
  }

  /** CodeView records no place in the source for a variable. */
  declaration(): undefined {
    return undefined;
  }

  /** Frame layouts serve HWASan, which Windows does not have. */
  locals(): LocalVariable[] {
    return [];
  }

  compileUnits(): CompileUnit[] {
    const units = this.search.guard(() => {
      const dbi = this.pdb.dbi();
      const contributions = dbi?.contributions();
      const list = this.pdb
        .modules()
        .map(({ index, name }) => ({ name: mainFile(name, dbi!.sourceFiles(index)), ranges: [] as AddressRange[] }));
      for (let row = 0; contributions && row < contributions.count; row++) {
        const { segment, offset, size, module, characteristics } = contributions.at(row);
        const start = characteristics & SectionFlag.CNT_CODE ? this.addressOf(addressKey(segment, offset)) : undefined;
        if (start !== undefined && size > 0) list[module]?.ranges.push({ start, end: start + BigInt(size) });
      }
      return list.filter(({ ranges }) => ranges.length > 0);
    });
    return units ?? [];
  }

  lineRows(range: AddressRange): LineRow[] {
    const rows: LineRow[] = [];
    this.search.guard(() => {
      for (let start = range.start; start < range.end;) {
        const place = this.placeOf(start);
        if (!place?.module) return;
        const { key, module } = place;
        const procedure = module.procedureAt(key);
        const sites = procedure ? module.sitesOf(procedure) : [];
        const chain = inlineChain(sites, key);
        const own = module.rowAt(key);
        const row = chain.at(-1)?.row ?? own;
        const later = [sites, ...chain.map(({ site }) => site.children)]
          .flat()
          .flatMap((site) => site.rows.map((each) => each.start));
        // An empty row at this address leaves the next byte to the row behind it.
        const bounds = [...later, ...chain.map((link) => link.row.end), own && own.end > key ? own.end : key + 1];
        const length = BigInt(
          bounds.reduce((min, bound) => (bound > key ? Math.min(min, bound) : min), Infinity) - key,
        );
        const end = start + length < range.end ? start + length : range.end;
        if (row)
          rows.push({
            offset: Number(start - range.start),
            size: Number(end - start),
            ...this.sourceOf(module, row),
            line: isSourceLine(row.line) ? row.line : 0,
            discriminator: 0,
          });
        start = end;
      }
    });
    return rows;
  }

  notesAt(address: bigint): DebugInfoNote[] {
    const place = this.search.guard(() => this.placeOf(address));
    if (!place || place.module) return [];
    return [{ kind: 'incomplete', message: `${this.file} has only public symbols for this code, so it gives no line` }];
  }

  private placeOf(address: bigint): PdbLocation | undefined {
    const located = this.pdb.addresses().locate(Number(address - this.imageBase));
    if (!located) return undefined;
    const { segment, offset } = located;
    const index = this.pdb.dbi()?.contributions().find(segment, offset)?.module;
    return {
      key: addressKey(segment, offset),
      segment,
      module: index === undefined ? undefined : this.moduleOf(index),
    };
  }

  private moduleOf(index: number): ModuleCode | undefined {
    return this.modules.getOrCreate(index, () => {
      this.modules.deleteWhere(({ size }) => {
        if (this.cachedBytes <= MAX_CACHED_BYTES) return false;
        this.cachedBytes -= size;
        return true;
      });
      const descriptor = this.pdb.modules().at(index);
      const stream = descriptor && this.search.guard(() => this.pdb.openModule(descriptor));
      const size = stream?.stream.size ?? 0;
      this.cachedBytes += size;
      return { code: stream && new ModuleCode(stream), size };
    }).code;
  }

  /** The markers that stand for no line are passed on as they are, as LLVM does, unless `skipLineZero` is set. */
  private ownRow(module: ModuleCode | undefined, key: number): PdbLineRow | undefined {
    const row = module?.rowAt(key);
    if (!row || isSourceLine(row.line) || !this.search.options.skipLineZero) return row;
    const start = module!.procedureAt(key)?.start ?? key;
    for (let earlier: PdbLineRow | undefined = row; earlier && earlier.start > start;) {
      earlier = module!.rowAt(earlier.start - 1);
      if (earlier && isSourceLine(earlier.line)) return earlier;
    }
    return { ...row, line: 0 };
  }

  /** A public names a function only if both start together, since a static function has no public of its own. */
  private identify({ key, segment }: PdbLocation, procedure: Procedure | undefined): Partial<SymbolizedFrame> {
    const symbol = this.search.guard(() => this.symbols.publicAt(procedure?.entry ?? key));
    const start = symbol && addressKey(symbol.segment, symbol.offset);
    if (procedure)
      return {
        name: procedure.name,
        linkageName: start === procedure.entry ? symbol!.name : undefined,
        startAddress: this.addressOf(procedure.entry),
      };
    return symbol?.segment === segment ? { linkageName: symbol.name, startAddress: this.addressOf(start!) } : {};
  }

  /** A PDB's paths are always given in full, whatever `paths` asks, as in LLVM. */
  private sourceOf(
    module: ModuleCode | undefined,
    row: PdbLineRow | undefined,
  ): Pick<SymbolizedFrame, 'file' | 'line' | 'column'> {
    const file = row?.file === undefined ? undefined : module!.stream.info().fileName(row.file);
    return { file, line: row?.line ?? 0, column: row?.column ?? 0 };
  }

  private inlineeName(index: number): ByteString | undefined {
    if (this.inlineeNames.has(index)) return this.inlineeNames.get(index);
    const name = this.search.guard(() => this.qualifiedName(index));
    this.inlineeNames.set(index, name);
    return name;
  }

  private qualifiedName(index: number): ByteString | undefined {
    const table = this.pdb.ids()?.table;
    if (!table?.has(index)) return undefined;
    const { types, ids } = (this.names ??= {
      types: new TypeNames(this.pdb.types()?.table),
      ids: new TypeNames(table),
    });
    const record = table.record(index);
    if (record.form === 'MemberFuncId') return asByteString(`${types.of(record.classType)}::${record.name}`);
    if (record.form !== 'FuncId') return undefined;
    return record.parentScope ? asByteString(`${ids.of(record.parentScope)}::${record.name}`) : record.name;
  }

  private addressOf(key: number): bigint | undefined {
    const rva = this.pdb.addresses().rvaOf(...splitKey(key));
    return rva === undefined ? undefined : this.imageBase + BigInt(rva);
  }
}

/** Returns the inline sites that contain `key`, outermost first. */
function inlineChain(outermost: readonly InlineSite[], key: number): { site: InlineSite; row: PdbLineRow }[] {
  const chain = [];
  for (let sites = outermost, at = 0; at < sites.length; at++) {
    const row = sites[at].rows.find(({ start, end }) => start <= key && key < end);
    if (!row) continue;
    chain.push({ site: sites[at], row });
    [sites, at] = [sites[at].children, -1];
  }
  return chain;
}

/** A module lists its headers too, in no useful order. */
function mainFile(module: ByteString, files: readonly ByteString[]): ByteString {
  return files.find((file) => /\.(c|cc|cpp|cxx|asm|s)$/i.test(file)) ?? files[0] ?? module;
}
