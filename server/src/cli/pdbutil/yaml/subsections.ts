import type { ByteString } from '../../../engine/bytes';
import { CV_LINES_HAVE_COLUMNS } from '../../../engine/formats/codeview/lines';
import { ChecksumKind } from '../../../engine/formats/codeview/subsections';
import type { SymbolRecord } from '../../../engine/formats/codeview/symbol-records';
import type { SubsectionDescription } from '../../../engine/formats/pdb/description';
import {
  boolean,
  bytes,
  choice,
  type YamlCodec,
  flags,
  flowList,
  list,
  mapping,
  optional,
  printed,
  required,
  stream,
  string,
  u16,
  u32,
} from './codecs';
import { quoted } from './emitter';

type Form = SubsectionDescription['form'];
type Fields<Name extends Form> = Omit<Extract<SubsectionDescription, { form: Name }>, 'form'>;

const fileName = required<ByteString>('FileName', string);
const word = (key: string): ReturnType<typeof required<number>> => required(key, u32);

const line = mapping({
  offset: word('Offset'),
  line: word('LineStart'),
  isStatement: required<boolean>('IsStatement', boolean),
  endDelta: word('EndDelta'),
});
const column = mapping({ start: required<number>('StartColumn', u16), end: required<number>('EndColumn', u16) });
const block = mapping<Fields<'Lines'>['blocks'][number]>({
  fileName,
  lines: required('Lines', list(line)),
  columns: required('Columns', list(column)),
});
const checksum = mapping<Fields<'FileChecksums'>['checksums'][number]>({
  fileName,
  kind: required('Kind', choice(ChecksumKind, 0xffn)),
  checksum: required(
    'Checksum',
    bytes((digits) => digits || "''"),
  ),
});
const site = mapping<Fields<'InlineeLines'>['sites'][number]>({
  fileName,
  line: word('LineNum'),
  inlinee: word('Inlinee'),
  extraFiles: optional('ExtraFiles', list(string), []),
});
const exported = mapping({ local: word('LocalId'), global: word('GlobalId') });
const imported = mapping<Fields<'CrossModuleImports'>['imports'][number]>({
  module: required('Module', string),
  ids: required('Imports', flowList(u32)),
});
const frame = mapping<Fields<'FrameData'>['frames'][number]>({
  codeSize: word('CodeSize'),
  program: required('FrameFunc', string),
  localSize: word('LocalSize'),
  maxStackSize: printed('MaxStackSize', u32, 0),
  paramsSize: printed('ParamsSize', u32, 0),
  prologSize: printed('PrologSize', u16, 0),
  rvaStart: printed('RvaStart', u32, 0),
  savedRegsSize: printed('SavedRegsSize', u16, 0),
});

/** A subsection is a mapping whose tag names its form. */
export function subsectionCodec(symbol: YamlCodec<SymbolRecord>): YamlCodec<SubsectionDescription> {
  const forms: { [Name in Form]: YamlCodec<Fields<Name>> } = {
    Lines: mapping<Fields<'Lines'>>({
      codeSize: word('CodeSize'),
      flags: required('Flags', flags({ HasColumnInfo: CV_LINES_HAVE_COLUMNS })),
      offset: word('RelocOffset'),
      segment: required('RelocSegment', u16),
      blocks: required('Blocks', list(block)),
    }),
    FileChecksums: mapping<Fields<'FileChecksums'>>({ checksums: required('Checksums', list(checksum)) }),
    InlineeLines: mapping<Fields<'InlineeLines'>>({
      hasExtraFiles: required('HasExtraFiles', boolean),
      sites: required('Sites', list(site)),
    }),
    CrossModuleExports: mapping<Fields<'CrossModuleExports'>>({ exports: optional('Exports', list(exported), []) }),
    CrossModuleImports: mapping<Fields<'CrossModuleImports'>>({ imports: optional('Imports', list(imported), []) }),
    FrameData: mapping<Fields<'FrameData'>>({ frames: required('Frames', list(frame)) }),
    Symbols: mapping<Fields<'Symbols'>>({ records: required('Records', stream(symbol)) }),
    StringTable: mapping<Fields<'StringTable'>>({ strings: required('Strings', list(string)) }),
    COFFSymbolRVAs: mapping<Fields<'COFFSymbolRVAs'>>({ rvas: required('RVAs', flowList(u32)) }),
    Unknown: mapping<Fields<'Unknown'>>({ kind: word('Kind'), data: required('Data', bytes(quoted)) }),
  };
  return {
    emit(out, subsection) {
      out.scalar(`!${subsection.form}`);
      (forms[subsection.form] as YamlCodec<object>).emit(out, subsection);
    },
    parse(node) {
      const form = node.tag?.slice(1) as Form;
      if (!Object.hasOwn(forms, form))
        throw node.error(`a subsection needs one of the tags !${Object.keys(forms).join(', !')}`);
      return { ...forms[form].parse(node), form } as SubsectionDescription;
    },
  };
}
