import { asByteString } from '../../../engine/bytes';
import { CV_SIGNATURE_C13 } from '../../../engine/formats/codeview/subsections';
import { Cpu } from '../../../engine/formats/codeview/symbol-constants';
import { DEFAULT_INFO } from '../../../engine/formats/pdb/build';
import { DbiFlag, DbiVersion } from '../../../engine/formats/pdb/dbi';
import type {
  DbiDescription,
  InfoDescription,
  ModuleDescription,
  MsfDescription,
  PdbDescription,
  TpiDescription,
} from '../../../engine/formats/pdb/description';
import { PdbFeature, PdbVersion } from '../../../engine/formats/pdb/info';
import { DEFAULT_BLOCK_SIZE } from '../../../engine/formats/pdb/msf-writer';
import { TpiVersion } from '../../../engine/formats/pdb/tpi';
import {
  choice,
  type YamlCodec,
  flowList,
  guid,
  list,
  mapping,
  omissible,
  optional,
  printed,
  required,
  stream,
  string,
  u16,
  u32,
  u64,
} from './codecs';
import { YamlRecordCodecs } from './records';
import { subsectionCodec } from './subsections';

type ItemOf<List> = List extends Iterable<infer Item> ? Item : never;

const Machine = {
  Invalid: 0xffff,
  Am33: 0x13,
  Amd64: 0x8664,
  Arm: 0x1c0,
  Arm64: 0xaa64,
  ArmNT: 0x1c4,
  Ebc: 0xebc,
  x86: 0x14c,
  Ia64: 0x200,
  M32R: 0x9041,
  Mips16: 0x266,
  MipsFpu: 0x366,
  MipsFpu16: 0x466,
  PowerPCFP: 0x1f1,
  R4000: 0x166,
  SH3: 0x1a2,
  SH3DSP: 0x1a3,
  Thumb: 0x1c2,
  WceMipsV2: 0x169,
};

export const DEFAULT_DBI: DbiDescription = {
  version: DbiVersion.V70,
  age: 1,
  buildNumber: 0,
  pdbDllVersion: 0,
  pdbDllRebuild: 0,
  flags: DbiFlag.IncrementallyLinked,
  machine: Machine.x86,
  modules: [],
  sectionHeaders: [],
};

const words: YamlCodec<Iterable<number>> = flowList(u32);

const superBlock = mapping<NonNullable<MsfDescription['superBlock']>>({
  blockSize: optional('BlockSize', u32, DEFAULT_BLOCK_SIZE),
  freeBlockMap: optional('FreeBlockMap', u32, 0),
  numBlocks: optional('NumBlocks', u32, 0),
  numDirectoryBytes: optional('NumDirectoryBytes', u32, 0),
  unknown: optional('Unknown1', u32, 0),
  blockMapAddress: optional('BlockMapAddr', u32, 0),
});

const msf = mapping<MsfDescription>({
  superBlock: omissible('SuperBlock', superBlock),
  numDirectoryBlocks: printed('NumDirectoryBlocks', u32, 0),
  directoryBlocks: optional('DirectoryBlocks', words, []),
  numStreams: printed('NumStreams', u32, 0),
  fileSize: printed('FileSize', u64, 0),
});

const info = mapping<InfoDescription>({
  age: optional('Age', u32, DEFAULT_INFO.age),
  guid: printed('Guid', guid, DEFAULT_INFO.guid),
  signature: optional('Signature', u32, DEFAULT_INFO.signature),
  features: optional<Iterable<number>>('Features', flowList(choice(PdbFeature)), []),
  version: optional('Version', choice(PdbVersion), DEFAULT_INFO.version),
});

const section = mapping<ItemOf<DbiDescription['sectionHeaders']>>({
  name: required('Name', string),
  virtualSize: printed('VirtualSize', u32, 0),
  virtualAddress: printed('VirtualAddress', u32, 0),
  sizeOfRawData: printed('SizeOfRawData', u32, 0),
  pointerToRawData: printed('PointerToRawData', u32, 0),
  pointerToRelocations: printed('PointerToRelocations', u32, 0),
  pointerToLinenumbers: printed('PointerToLinenumbers', u32, 0),
  numberOfRelocations: printed('NumberOfRelocations', u16, 0),
  numberOfLinenumbers: printed('NumberOfLinenumbers', u16, 0),
  characteristics: printed('Characteristics', u32, 0),
});

/** Returns the YAML codec of a PDB. `machine` is called only when a symbol names a register. */
export function pdbCodec(machine: () => number | undefined): YamlCodec<PdbDescription> {
  const { type, symbol } = new YamlRecordCodecs(() =>
    machine() === Machine.Arm64 ? Cpu.ARM64 : machine() === Machine.ArmNT ? Cpu.ARMNT : Cpu.X64,
  );
  const symbols = mapping<NonNullable<ModuleDescription['symbols']>>({
    signature: optional('Signature', u32, CV_SIGNATURE_C13),
    records: required('Records', stream(symbol)),
  });
  const module = mapping<ModuleDescription>({
    name: required('Module', string),
    objectName: { key: 'ObjFile', codec: string, fallback: ({ name }) => asByteString(name as string) },
    sourceFiles: optional('SourceFiles', stream(string), []),
    subsections: optional('Subsections', stream(subsectionCodec(symbol)), []),
    symbols: omissible('Modi', symbols),
  });
  const dbi = mapping<DbiDescription>({
    version: optional('VerHeader', choice(DbiVersion), DEFAULT_DBI.version),
    age: optional('Age', u32, DEFAULT_DBI.age),
    buildNumber: optional('BuildNumber', u16, 0),
    pdbDllVersion: optional('PdbDllVersion', u16, 0),
    pdbDllRebuild: optional('PdbDllRbld', u16, 0),
    flags: optional('Flags', u16, DEFAULT_DBI.flags),
    machine: optional('MachineType', choice(Machine, 0xffffn), DEFAULT_DBI.machine),
    modules: optional('Modules', stream(module), []),
    sectionHeaders: optional('SectionHeaders', stream(section), []),
  });
  const tpi = mapping<TpiDescription>({
    version: optional('Version', choice(TpiVersion), TpiVersion.VC80),
    records: required('Records', stream(type)),
  });
  return mapping<PdbDescription>({
    msf: omissible('MSF', msf),
    streamSizes: omissible('StreamSizes', words),
    streamMap: omissible('StreamMap', list(mapping({ blocks: required<Iterable<number>>('Stream', words) }))),
    strings: omissible('StringTable', stream(string)),
    info: omissible('PdbStream', info),
    dbi: omissible('DbiStream', dbi),
    types: omissible('TpiStream', tpi),
    ids: omissible('IpiStream', tpi),
    publics: omissible(
      'PublicsStream',
      mapping<NonNullable<PdbDescription['publics']>>({ records: required('Records', stream(symbol)) }),
    ),
  });
}
