import { InputError } from '../../engine/bytes';
import { SUBSECTION_HEADER_SIZE, SubsectionKind } from '../../engine/formats/codeview/subsections';
import type { Substream } from '../../engine/formats/pdb/dbi';
import { FixedStream, PdbFile } from '../../engine/formats/pdb/file';
import { INFO_HEADER_SIZE } from '../../engine/formats/pdb/info';
import type { ModuleStream } from '../../engine/formats/pdb/module-stream';
import type { MsfStream } from '../../engine/formats/pdb/msf';
import { streamRoles } from '../../engine/formats/pdb/stream-roles';
import type { Tpi } from '../../engine/formats/pdb/tpi';
import { type OptionTable, type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { grouped } from '../../protocol/wording';
import { subcommand } from '../core';
import { inputPaths, parseWholeNumber, wholeNumbers } from './arguments';
import { fourDigits, hexDigits } from './format';
import { DumpReport } from './report';

const OPTIONS = {
  'block-range': { value: 'FIRST[-LAST]', help: 'Print these blocks of the file' },
  'byte-range': { value: 'FIRST[-LAST]', help: 'Print these bytes of the file' },
  fpm: { help: 'Print the map of free blocks' },
  'stream-data': { value: 'STREAM[:OFFSET][@SIZE]', commaSeparated: true, help: 'Print a stream, or a part of one' },
  'name-map': { help: 'Print the table of named streams' },
  sc: { help: 'Print the section contributions' },
  sm: { help: 'Print the section map' },
  modi: { help: 'Print the list of modules' },
  files: { help: 'Print the lists of source files' },
  'type-server': { help: 'Print the map of type servers' },
  ec: { help: 'Print the names kept for edit and continue' },
  type: { value: 'INDEX', commaSeparated: true, help: 'Print these type records' },
  id: { value: 'INDEX', commaSeparated: true, help: 'Print these ID records' },
  syms: { help: "Print each module's symbols" },
  chunks: { help: "Print each module's subsections" },
  'split-chunks': { help: 'With --chunks, print the subsections one by one' },
  mod: { value: 'N', help: 'With --syms or --chunks, print only module N' },
} satisfies OptionTable;

type Option = keyof typeof OPTIONS;

const SUBSTREAMS: readonly [Option, Substream, title: string][] = [
  ['sc', 'section contributions', 'Section Contributions'],
  ['sm', 'section map', 'Section Map'],
  ['modi', 'modules', 'Module Infos'],
  ['files', 'source files', 'File Info'],
  ['type-server', 'type servers', 'Type Server Map'],
  ['ec', 'edit and continue', 'Edit and Continue Data'],
];

/** The names of the subsection kinds, starting with `DEBUG_S_SYMBOLS`. */
const CHUNK_NAMES = [
  'symbols',
  'lines',
  'strings',
  'checksums',
  'frames',
  'inlinee lines',
  'xmi',
  'xme',
  'il lines',
  'func md token map',
  'type md token map',
  'merged assembly input',
  'coff symbol rva',
  '',
  'xfg hash type',
  'xfg hash virtual',
];
const DISCONTINUITY = `${'-'.repeat(49)}<discontinuity>${'-'.repeat(50)}`;

const BYTES = {
  overview: 'Prints parts of PDBs in hexadecimal',
  usage: 'bytes [options] FILE...',
  options: OPTIONS,
};

export const runBytes = subcommand(BYTES, (context, options) => {
  const report = new DumpReport(context);
  for (const path of inputPaths(options)) new BytePrinter(new PdbFile(context.open(path)), options, report).print();
  return Number(report.failed);
});

class BytePrinter {
  constructor(
    private readonly pdb: PdbFile,
    private readonly options: ParsedOptions<Option>,
    private readonly report: DumpReport,
  ) {}

  print(): void {
    const { pdb, options, report } = this;
    const { superBlock, source } = pdb.msf;
    const part = (option: Option, title: string, indent: number, print: () => void): void => {
      if ('value' in OPTIONS[option] ? !options.has(option) : !options.flag(option)) return;
      report.section(title, indent, print);
      report.line('');
    };
    const blocks = this.range('block-range', superBlock.numBlocks);
    const bytes = this.range('byte-range', source.size);
    part('block-range', 'MSF Blocks', 2, () => {
      for (let block = blocks.first; block <= blocks.last; block++) this.printBlock(block);
    });
    part('byte-range', 'MSF Bytes', 2, () =>
      report.binary('Bytes', source.read(bytes.first, bytes.last + 1 - bytes.first), bytes.first),
    );
    part('fpm', 'Free Page Map', 0, () => {
      const { blockSize, numBlocks, freeBlockMap } = superBlock;
      for (let map = 0; 8 * blockSize * map < numBlocks; map++) {
        this.printBlock(freeBlockMap + map * blockSize);
        report.line('');
      }
    });
    part('stream-data', 'Stream Data', 2, () =>
      options.values('stream-data').forEach((text) => report.guarded(() => this.printStream(text))),
    );
    part('name-map', 'Named Stream Map', 2, () => {
      const { nameMapSize } = pdb.require(pdb.info(), 'info stream');
      this.printPart('Named Stream Map', pdb.msf.stream(FixedStream.Info), INFO_HEADER_SIZE, nameMapSize);
    });
    for (const [option, substream, title] of SUBSTREAMS) {
      part(option, title, 2, () => {
        const dbi = pdb.require(pdb.dbi(), 'DBI stream');
        const { offset, size } = dbi.substreamRange(substream);
        this.printPart(title, dbi.stream, offset, size);
      });
    }
    part('type', 'Type (TPI) Records', 2, () => this.printRecords(pdb.require(pdb.types(), 'types'), 'type'));
    part('id', 'Index (IPI) Records', 2, () => this.printRecords(pdb.require(pdb.ids(), 'IDs'), 'id'));
    part('syms', 'Module Symbols', 4, () =>
      this.eachModule(({ stream, descriptor }) => this.printPart('Symbols', stream, 0, descriptor.symbolBytes)),
    );
    part('chunks', 'Debug Chunks', 4, () => this.eachModule((module) => this.printChunks(module)));
  }

  private range(option: 'block-range' | 'byte-range', count: number): { first: number; last: number } {
    const text = this.options.value(option);
    if (text === undefined) return { first: 0, last: -1 };
    const [first, last = first] = text.split(/-(.*)/s, 2).map((bound) => parseWholeNumber(bound, option));
    if (last < first) throw new UsageError(`the range ${text} ends before it starts`);
    if (last < count) return { first, last };
    throw new InputError(
      { file: this.pdb.source.name },
      `the range ${text} reaches past the file's ${count} ${option.replace('-range', 's')}`,
    );
  }

  private printBlock(block: number): void {
    const { blockSize } = this.pdb.msf.superBlock;
    this.report.binary(
      `Block ${block}`,
      this.pdb.source.read(block * blockSize, blockSize, `block ${block}`),
      block * blockSize,
    );
  }

  private printStream(text: string): void {
    const { pdb, report } = this;
    const [, ...fields] = /^([^:@]*)(?::([^@]*))?(?:@(.*))?$/s.exec(text)!;
    const [index, offset, wanted] = fields.map((field) => parseWholeNumber(field ?? '0', 'stream-data'));
    if (index >= pdb.msf.streamCount) return report.line(`Stream ${index}: Not present`);
    const stream = pdb.msf.stream(index);
    if (offset + wanted > stream.size)
      return report.line(`Stream ${index}: Invalid offset and size, range out of stream bounds`);
    const size = wanted || stream.size - offset;
    const role = streamRoles(pdb).get(index);
    report.line(
      `Stream ${index}: ${role?.name ?? role?.role ?? '???'} (dumping ${grouped(size)} / ${grouped(stream.size)} bytes)`,
    );
    report.indented(2, () => this.printPart('Data', stream, offset, size));
  }

  private printRecords({ table, stream }: Tpi, option: 'type' | 'id'): void {
    for (const index of wholeNumbers(this.options, option)) {
      if (!table.has(index)) this.report.line(`Error: TypeIndex 0x${hexDigits(index)} does not exist`);
      else this.printPart(`Type 0x${hexDigits(index)}`, stream, table.placeOf(index).offset!, table.size(index));
    }
  }

  private eachModule(print: (module: ModuleStream) => void): void {
    const { pdb, report } = this;
    const modules = pdb.modules();
    const only = wholeNumbers(this.options, 'mod').at(-1);
    for (const index of only === undefined ? modules.keys() : [only]) {
      const descriptor = modules.at(index);
      report.line(`Mod ${fourDigits(index)} | ${descriptor ? `\`${descriptor.name}\`: ` : 'Invalid module index '}`);
      report.guarded(() => {
        const module = descriptor && pdb.openModule(descriptor);
        if (module) report.indented(2, () => print(module));
      });
    }
  }

  private printChunks(module: ModuleStream): void {
    const { symbolBytes, c11Bytes, c13Bytes } = module.descriptor;
    let offset = symbolBytes + c11Bytes;
    if (!this.options.flag('split-chunks')) return this.printPart('Debug Chunks', module.stream, offset, c13Bytes);
    for (const { kind, size } of module.info().subsections) {
      const name = CHUNK_NAMES[kind - SubsectionKind.DEBUG_S_SYMBOLS] || `unknown (${kind})`;
      this.printPart(name, module.stream, offset, SUBSECTION_HEADER_SIZE + size);
      offset += SUBSECTION_HEADER_SIZE + size + (-size & 3);
    }
  }

  /** Prints a range of a stream with file offsets, so the rows break wherever its blocks are not contiguous. */
  private printPart(label: string, stream: MsfStream, offset: number, size: number): void {
    const { report } = this;
    stream.check(offset, size);
    report.line(`${label} (`);
    for (const run of stream.runs(offset, size)) {
      if (run.offset > offset) report.line(`  ${DISCONTINUITY}`);
      report.hexRows(stream.read(run.offset, run.size), run.fileOffset);
    }
    report.line(')');
  }
}
