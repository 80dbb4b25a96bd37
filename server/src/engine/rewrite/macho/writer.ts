import { alignUp, type ByteSource, type ByteString, ByteWriter, SourceBuilder } from '../../bytes';
import { FILE_TYPE, LC, MH_MAGIC, MH_MAGIC_64 } from '../../formats/macho/constants';
import type { MachOFile } from '../../formats/macho/file';
import { COMMAND_HEADER_SIZE } from '../../formats/macho/header';
import { RELOCATION_SIZE } from '../../formats/macho/relocations';
import { NAME_SIZE } from '../../formats/macho/sections';
import { editError } from '../errors';
import { type MachOModel, type MachOSegment, segmentCommandType, segmentsOf } from './model';
import { isLinkEdit, type MachOLayout, layOut, pageSize, segmentCommandSize, sizeOfSection } from './layout';
import { groupRanges, linkEditTables } from './link-edit';
import { renumberRelocations } from './references';
import { sign, SIGNATURE_ALIGNMENT, signatureSize } from './signature';

/** New values for consecutive 32-bit fields of the load commands of some types. */
interface Patch {
  readonly commands: readonly number[];
  readonly field: number;
  readonly values: readonly number[];
}

/** `identifier` goes into the code signature, if the file has one. */
export function writeMachO(model: MachOModel, identifier: ByteString): ByteSource {
  const { file } = model;
  const layout = layOut(model);
  const newRows = new Int32Array(model.symbols.count);
  model.rows.forEach((row, index) => (newRows[row] = index));

  const patches: Patch[] = [{ commands: [LC.DYSYMTAB], field: COMMAND_HEADER_SIZE, values: groupRanges(model) }];
  const tables = new SourceBuilder();
  for (const { commands, field, contents, count = contents.size, optional } of linkEditTables(model, newRows)) {
    patches.push({ commands, field, values: [optional && count === 0 ? 0 : layout.end + tables.size, count] });
    tables.range(contents);
  }
  const isSigned = file.command(LC.CODE_SIGNATURE) !== undefined;
  const codeSize = alignUp(layout.end + tables.size, isSigned ? SIGNATURE_ALIGNMENT : 1);
  const end = codeSize + (isSigned ? signatureSize(codeSize, identifier) : 0);
  if (end >= 2 ** 32)
    throw editError(file.source)`the output would have ${end} bytes, and Mach-O's offsets end at 4 GiB`;
  patches.push({ commands: [LC.CODE_SIGNATURE], field: COMMAND_HEADER_SIZE, values: [codeSize, end - codeSize] });
  for (const segment of segmentsOf(model).filter(isLinkEdit)) {
    if (segment.sections.length > 0)
      throw editError(file.source)`section ${segment.sections[0].fullName} cannot lie in __LINKEDIT`;
    const fileSize = end - layout.end;
    layout.segments.set(segment, {
      fileOffset: layout.end,
      fileSize,
      memorySize: BigInt(alignUp(fileSize, pageSize(file))),
    });
  }

  const output = new SourceBuilder().bytes(writeHeaders(model, layout, patches));
  placeSections(output, model, layout, newRows);
  output.padTo(layout.end).range(tables.toSource('')).padTo(codeSize);
  if (isSigned) {
    const text = [...layout.segments].find(([{ header }]) => header.name === '__TEXT')?.[1] ?? {
      fileOffset: 0,
      fileSize: 0,
    };
    output.range(
      sign(output.toSource(''), { identifier, text, isExecutable: file.header.fileType === FILE_TYPE.EXECUTE }),
    );
  }
  return output.toSource(file.source.name);
}

function placeSections(
  output: SourceBuilder,
  { file, sectionNumbers }: MachOModel,
  layout: MachOLayout,
  newRows: Int32Array,
): void {
  for (const [{ contents, fullName }, offset] of [...layout.contentOffsets].sort((a, b) => a[1] - b[1])) {
    if (!contents?.size) continue;
    if (offset < output.size) throw editError(file.source)`section ${fullName} overlaps the one before it`;
    output.padTo(offset).range(contents);
  }
  for (const [{ relocations }, offset] of layout.relocationOffsets) {
    output
      .padTo(offset)
      .bytes(
        renumberRelocations(file, relocations, ({ isSymbol, index }) =>
          isSymbol ? newRows[index] : sectionNumbers.get(index)!,
        ),
      );
  }
}

function writeHeaders({ file, commands }: MachOModel, layout: MachOLayout, patches: readonly Patch[]): Buffer {
  const { header, encoding } = file;
  const out = new ByteWriter(encoding);
  out
    .u32(encoding.wordSize === 8 ? MH_MAGIC_64 : MH_MAGIC)
    .u32(header.cpuType)
    .u32(header.cpuSubtype);
  out.u32(header.fileType).u32(commands.length).u32(layout.commandsSize).u32(header.flags).align(encoding.wordSize);
  for (const command of commands) {
    if ('sections' in command) {
      writeSegment(out, file, command, layout);
      continue;
    }
    const bytes = Buffer.from(command.bytes);
    for (const { field, values } of patches.filter((patch) => patch.commands.includes(command.type))) {
      const fields = new ByteWriter(encoding);
      for (const value of values) fields.u32(value);
      if (field + fields.position > bytes.length)
        throw editError(file.source)`the load command at ${command.offset} is too short`;
      fields.bytes().copy(bytes, field);
    }
    out.write(bytes);
  }
  return out.bytes();
}

function writeSegment(out: ByteWriter, file: MachOFile, segment: MachOSegment, layout: MachOLayout): void {
  const { name, address, maxProtection, protection, flags } = segment.header;
  const { fileOffset, fileSize, memorySize } = layout.segments.get(segment)!;
  if ((address + memorySize) >> BigInt(8 * file.encoding.wordSize)) {
    throw editError(file.source)`segment ${name} would pass the end of the address space`;
  }
  out.u32(segmentCommandType(file)).u32(segmentCommandSize(file, segment)).paddedString(name, NAME_SIZE);
  out.word(address).word(memorySize).sizeWord(fileOffset).sizeWord(fileSize);
  out.u32(maxProtection).u32(protection).u32(segment.sections.length).u32(flags);
  for (const section of segment.sections) {
    const { header } = section;
    out.paddedString(header.name, NAME_SIZE).paddedString(header.segment, NAME_SIZE);
    out.word(header.address).word(sizeOfSection(section));
    out.u32(layout.contentOffsets.get(section) ?? 0).u32(header.alignment);
    out.u32(layout.relocationOffsets.get(section) ?? 0).u32(section.relocations.length / RELOCATION_SIZE);
    out
      .u32(header.flags)
      .u32(header.reserved[0])
      .u32(header.reserved[1])
      .zeros(file.encoding.wordSize - 4);
  }
}
