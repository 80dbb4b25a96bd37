import type { ByteString } from '../bytes/byte-string';
import type { Export, Import, RelocationTable } from './object-file';

/** How a format reads what ties a file to others. */
export interface LinkageReaders<File> {
  readonly readRelocations: (file: File) => RelocationTable[];
  readonly readLibraries: (file: File) => ByteString[];
  readonly readImports: (file: File) => Import[];
  readonly readExports: (file: File) => Export[];
}

/** The part of `ObjectFile` that those readers answer. What other questions need again is read once. */
export abstract class LinkedFile {
  protected abstract readonly linkage: LinkageReaders<this>;
  private relocationTables: RelocationTable[] | undefined;
  private libraries: ByteString[] | undefined;

  relocations(): readonly RelocationTable[] {
    return (this.relocationTables ??= this.linkage.readRelocations(this));
  }

  neededLibraries(): ByteString[] {
    return (this.libraries ??= this.linkage.readLibraries(this));
  }

  imports(): Import[] {
    return this.linkage.readImports(this);
  }

  exports(): Export[] {
    return this.linkage.readExports(this);
  }
}
