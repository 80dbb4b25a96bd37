import type { ByteString } from '../bytes/byte-string';
import type { ByteSource } from '../bytes/source';
import type { Export, Import, RelocationTable, Section, Segment } from './object-file';

/** The answers of an `ObjectFile` that has symbols but no machine code yet: bitcode, or a short import member. */
export abstract class SectionlessFile {
  constructor(readonly source: ByteSource) {}

  entry(): undefined {
    return undefined;
  }

  buildId(): undefined {
    return undefined;
  }

  segments(): readonly Segment[] {
    return [];
  }

  sections(): readonly Section[] {
    return [];
  }

  contents(): ByteSource {
    return this.source.slice(0, 0);
  }

  dynamicSymbols(): undefined {
    return undefined;
  }

  relocations(): readonly RelocationTable[] {
    return [];
  }

  neededLibraries(): ByteString[] {
    return [];
  }

  imports(): Import[] {
    return [];
  }

  exports(): Export[] {
    return [];
  }
}
