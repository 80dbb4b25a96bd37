import { asByteString, type ByteSource, type ByteString, InputError, SourceBuilder } from '../../bytes';
import { SECTION_TYPES } from '../../formats/wasm/constants';
import { HEADER_SIZE, readHeader } from '../../formats/wasm/header';
import { readSectionHeaders, type SectionHeader } from '../../formats/wasm/sections';
import type { Edit } from '../edit';
import { nameMatcher, type NameTest } from '../names';
import { missingSection } from '../errors';
import type { RewriteContext, Rewriter } from '../rewriter';

/** A module is a sequence of sections without file offsets, so an edit only drops and appends sections. */
export const wasmRewriter: Rewriter = {
  format: 'WebAssembly',
  // prettier-ignore
  accepts: [
    'stripAll', 'stripDebug', 'onlyKeepDebug', 'removeSections', 'onlySections', 'keepSections', 'addSections',
    'dumpSections',
  ],
  rewrite,
};

/** An object's symbols and relocations refer to sections by index, so a removed section leaves this placeholder. */
const PLACEHOLDER = asByteString('.objcopy.removed');
const PADDED_SIZE_LENGTH = 5;

function rewrite(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  readHeader(source);
  const sections = readSectionHeaders(source);
  for (const { section, file } of edit.dumpSections ?? []) {
    const found = sections.find(({ name }) => name === section);
    if (!found) throw missingSection(source, section);
    context.emit(file, source.slice(found.offset, found.size));
  }

  const isObject = sections.some(({ name }) => name === 'linking');
  const isRemoved = removalTest(edit);
  const output = new SourceBuilder().range(source, 0, HEADER_SIZE);
  for (const section of sections) {
    if (!isRemoved(section.name)) copySection(output, source, section);
    else if (isObject) addCustomSection(output, PLACEHOLDER, source.slice(0, 0));
  }
  for (const { section, file } of edit.addSections ?? []) addCustomSection(output, section, context.files.open(file));
  return output.toSource(source.name);
}

function removalTest(edit: Edit): NameTest {
  const [kept, only, named] = [edit.keepSections, edit.onlySections, edit.removeSections].map((list) =>
    nameMatcher(list),
  );
  return (name) => {
    if (kept(name)) return false;
    if (edit.onlySections?.length) return !only(name);
    if (named(name)) return true;
    const isDebug = /^(reloc\.)?\.debug/.test(name);
    if (edit.onlyKeepDebug) return !isDebug;
    if (edit.stripAll) return isDebug || /^reloc\.|^(linking|name|producers)$/.test(name);
    return isDebug && edit.stripDebug === true;
  };
}

/** The section's size keeps its LEB128 padding, which preserves code offsets. A name's length loses its padding. */
function copySection(output: SourceBuilder, source: ByteSource, section: SectionHeader): void {
  const { type, name, headerOffset, payloadOffset, offset, size } = section;
  if (type !== 'CUSTOM') output.range(source, headerOffset, offset + size - headerOffset);
  else addCustomSection(output, name, source.slice(offset, size), payloadOffset - headerOffset - 1);
}

function addCustomSection(
  output: SourceBuilder,
  name: ByteString,
  contents: ByteSource,
  sizeLength = PADDED_SIZE_LENGTH,
): void {
  const label = Buffer.concat([leb128(name.length), Buffer.from(name, 'latin1')]);
  const size = label.length + contents.size;
  if (size >= 2 ** 32) throw new InputError({ file: contents.name }, 'a WebAssembly section cannot hold 4 GiB');
  const id = Buffer.of(SECTION_TYPES.indexOf('CUSTOM'));
  output.bytes(Buffer.concat([id, leb128(size, sizeLength), label])).range(contents);
}

function leb128(value: number, minLength = 1): Buffer {
  const bytes = [];
  for (let rest = value; rest > 0 || bytes.length < minLength; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes[bytes.length - 1] &= 0x7f;
  return Buffer.from(bytes);
}
