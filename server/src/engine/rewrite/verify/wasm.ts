import { type ByteSource, toText } from '../../bytes';
import { readHeader } from '../../formats/wasm/header';
import { readSectionHeaders, type SectionHeader } from '../../formats/wasm/sections';
import type { Edit } from '../edit';
import { removalTest } from './expectations';
import { readOutput, RewriteFault } from './fault';
import { sameBytes } from './same-bytes';

/** A module's sections have no addresses. A runtime reads all but the custom ones, and a dynamic loader `dylink` too. */
export function verifyWasm(input: ByteSource, output: ByteSource, edit: Edit): void {
  const sections = readOutput(input, () => {
    readHeader(output);
    return readSectionHeaders(output);
  });
  if (edit.onlyKeepDebug) return;
  const isRemoved = removalTest(edit);
  const isExpected = ({ type, name }: SectionHeader): boolean =>
    (type !== 'CUSTOM' || /^dylink(\.0)?$/.test(name)) && !isRemoved(name);
  const found = sections.filter(isExpected);
  for (const [index, old] of readSectionHeaders(input).filter(isExpected).entries()) {
    const now = found.at(index);
    const subject = `section '${toText(old.name)}'`;
    if (now?.type !== old.type) throw new RewriteFault(input, `${subject} would be lost`);
    if (now.size !== old.size || !sameBytes(input, old.offset, output, now.offset, old.size))
      throw new RewriteFault(input, `${subject} would have other bytes`);
  }
}
