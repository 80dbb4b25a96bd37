import type { ByteString } from '../../bytes';
import { partitionPoint } from '../../collections/sorted';
import type { SymbolOf } from '../../formats/codeview/symbol-records';
import { addressKey } from '../../formats/pdb/contributions';
import type { PdbFile } from '../../formats/pdb/file';
import type { SymbolInfo } from '../symbol-index';
import type { DebugSearch } from '../debug-search';

type Public = SymbolOf<'PublicSym32'>;

/** A PE image has no symbol table of its own, so the PDB's publics and globals stand in for one. */
export class PdbSymbols {
  /** The publics that searches have read, by row of the address map. */
  private readonly publics: (Public | undefined)[] = [];

  constructor(
    private readonly pdb: PdbFile,
    private readonly imageBase: bigint,
    private readonly search: DebugSearch,
  ) {}

  at(address: bigint): SymbolInfo | undefined {
    return this.search.guard(() => {
      const place = this.pdb.addresses().locate(Number(address - this.imageBase));
      const found = place && this.publicAt(addressKey(place.segment, place.offset));
      return found && found.segment === place.segment ? this.describe(found)[0] : undefined;
    });
  }

  /** Finds symbols by decorated name, or by the qualified name that a debugger shows. */
  named(name: ByteString): SymbolInfo[] {
    const { pdb } = this;
    const found = this.search.guard(() => {
      const publics = Array.from(pdb.publics()?.hash().candidates(name) ?? [], (offset) => pdb.globalRecordAt(offset));
      return [...publics, ...pdb.findGlobals(name).map(({ record }) => record)].flatMap((record) => {
        const module = record.form === 'ProcRefSym' ? pdb.modules()[record.module - 1] : undefined;
        const target =
          record.form === 'ProcRefSym' ? module && pdb.openModule(module)?.symbols().at(record.symOffset) : record;
        if (target?.form === 'ProcSym') return this.describe(target, target.codeSize);
        return (target?.form === 'PublicSym32' || target?.form === 'DataSym') && target.name === name
          ? this.describe(target)
          : [];
      });
    });
    return [...new Map(found?.map((symbol) => [symbol.address, symbol])).values()];
  }

  /** The last public at or before an `addressKey`. */
  publicAt(address: number): Public | undefined {
    const offsets = this.pdb.publics()?.addressMap() ?? [];
    const count = partitionPoint(offsets.length, (row) => {
      const record = (this.publics[row] ??= this.readPublic(offsets[row]));
      return record !== undefined && addressKey(record.segment, record.offset) <= address;
    });
    return this.publics[count - 1];
  }

  private readPublic(offset: number): Public | undefined {
    const record = this.pdb.globalRecordAt(offset);
    return record.form === 'PublicSym32' ? record : undefined;
  }

  private describe({ name, segment, offset }: Pick<Public, 'name' | 'segment' | 'offset'>, size = 0): SymbolInfo[] {
    const rva = this.pdb.addresses().rvaOf(segment, offset);
    return rva === undefined
      ? []
      : [{ name, address: this.imageBase + BigInt(rva), size: BigInt(size), file: undefined, section: undefined }];
  }
}
