// A PDB as plain data, with names in place of offsets. `describe.ts` makes one, and `build.ts` writes one.
import type { ByteString } from '../../bytes';
import type { InlineeLine, LineBlock, LinesSubsection } from '../codeview/lines';
import type { CrossModuleExport, FileChecksumEntry, FrameData } from '../codeview/subsections';
import type { SymbolRecord } from '../codeview/symbol-records';
import type { TypeRecord } from '../codeview/type-records';
import type { SectionHeader } from '../coff/sections';
import type { DbiHeader } from './dbi';
import type { InfoStream } from './info';
import type { SuperBlock } from './msf';

/** Long lists are iterables, so that the records need not all be in memory at once. */
export interface PdbDescription {
  /** From `msf`, `streamSizes` and `streamMap`, the writer uses only the block size. */
  readonly msf?: MsfDescription;
  readonly streamSizes?: Iterable<number>;
  readonly streamMap?: Iterable<{ readonly blocks: Iterable<number> }>;
  readonly strings?: Iterable<ByteString>;
  readonly info?: InfoDescription;
  readonly dbi?: DbiDescription;
  readonly types?: TpiDescription;
  readonly ids?: TpiDescription;
  readonly publics?: { readonly records: Iterable<SymbolRecord> };
}

export interface MsfDescription {
  readonly superBlock?: Omit<SuperBlock, 'blockMap'> & { readonly blockMapAddress: number };
  readonly numDirectoryBlocks: number;
  readonly directoryBlocks: Iterable<number>;
  /** The number of streams that the description lists. */
  readonly numStreams: number;
  readonly fileSize: number;
}

export type InfoDescription = Pick<InfoStream, 'age' | 'guid' | 'signature' | 'version'> & {
  readonly features: Iterable<number>;
};

export interface DbiDescription extends Omit<DbiHeader, 'globalsStream' | 'publicsStream' | 'symbolRecordStream'> {
  readonly modules: Iterable<ModuleDescription>;
  readonly sectionHeaders: Iterable<Omit<SectionHeader, 'nameField'> & { readonly name: ByteString }>;
}

export interface ModuleDescription {
  readonly name: ByteString;
  readonly objectName: ByteString;
  readonly sourceFiles: Iterable<ByteString>;
  readonly subsections: Iterable<SubsectionDescription>;
  readonly symbols?: { readonly signature: number; readonly records: Iterable<SymbolRecord> };
}

export interface TpiDescription {
  readonly version: number;
  readonly records: Iterable<TypeRecord>;
}

type Named<T, Replaced extends keyof T> = Omit<T, Replaced> & { readonly fileName: ByteString };

export type SubsectionDescription =
  | ({ readonly form: 'Lines'; readonly flags: number; readonly blocks: readonly Named<LineBlock, 'file'>[] } & Pick<
      LinesSubsection,
      'offset' | 'segment' | 'codeSize'
    >)
  | { readonly form: 'FileChecksums'; readonly checksums: readonly Named<FileChecksumEntry, 'nameOffset'>[] }
  | {
      readonly form: 'InlineeLines';
      readonly hasExtraFiles: boolean;
      readonly sites: readonly (Named<InlineeLine, 'file' | 'extraFiles'> & {
        readonly extraFiles: readonly ByteString[];
      })[];
    }
  | { readonly form: 'CrossModuleExports'; readonly exports: readonly CrossModuleExport[] }
  | {
      readonly form: 'CrossModuleImports';
      readonly imports: readonly { readonly module: ByteString; readonly ids: readonly number[] }[];
    }
  | {
      readonly form: 'FrameData';
      readonly frames: readonly (Omit<FrameData, 'programOffset' | 'flags'> & { readonly program: ByteString })[];
    }
  | { readonly form: 'Symbols'; readonly records: Iterable<SymbolRecord> }
  | { readonly form: 'StringTable'; readonly strings: readonly ByteString[] }
  | { readonly form: 'COFFSymbolRVAs'; readonly rvas: readonly number[] }
  | { readonly form: 'Unknown'; readonly kind: number; readonly data: Buffer };
