import { ModuleInfo, type CodeViewStrings } from '../codeview/module-info';
import { RecordList } from '../codeview/records';
import { readSubsections } from '../codeview/subsections';
import { type SymbolList, SYMBOLS } from '../codeview/symbol-records';
import type { ModuleDescriptor } from './dbi';
import type { MsfStream } from './msf';

export const MODULE_SIGNATURE_SIZE = 4;

/** A module's symbols and lines. The object caches what it has read, so do not keep it longer than needed. */
export class ModuleStream {
  private symbolList: SymbolList | undefined;
  private moduleInfo: ModuleInfo | undefined;

  constructor(
    readonly descriptor: ModuleDescriptor,
    readonly stream: MsfStream,
    private readonly strings: () => CodeViewStrings,
  ) {}

  signature(): number {
    return this.stream.cursor(0, MODULE_SIGNATURE_SIZE, 'symbols').u32();
  }

  /** Offsets in the list count from the stream's start, like the offsets stored in records. */
  symbols(): SymbolList {
    if (this.symbolList) return this.symbolList;
    const { bytes, place } = this.stream.cursor(0, this.descriptor.symbolBytes, 'symbols');
    return (this.symbolList = new RecordList(SYMBOLS, bytes, place, MODULE_SIGNATURE_SIZE));
  }

  info(): ModuleInfo {
    if (this.moduleInfo) return this.moduleInfo;
    const { symbolBytes, c11Bytes, c13Bytes } = this.descriptor;
    const cursor = this.stream.cursor(symbolBytes + c11Bytes, c13Bytes, 'line information');
    return (this.moduleInfo = new ModuleInfo(readSubsections(cursor), cursor.place, this.strings));
  }
}
