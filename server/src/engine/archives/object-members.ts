import { attempt, type InputError } from '../bytes';
import type { Archive, ArchiveMember } from '../formats/archive/archive';
import type { ObjectFile } from '../formats/object-file';
import { type BinaryFormat, objectFormatOf, openObject } from '../formats/registry';
import { refuseUnsupportedObject } from '../formats/unsupported';

/** The members that are object files, opened one at a time. One that cannot be opened fails alone. */
export function* objectMembers(
  archive: Archive,
  ignored?: BinaryFormat,
): Generator<{ member: ArchiveMember; object: ObjectFile | InputError }> {
  for (const member of archive.members) {
    const object = attempt(() => {
      const source = archive.open(member);
      const format = objectFormatOf(source);
      if (format === undefined) refuseUnsupportedObject(source);
      const isObject = format !== undefined && format !== 'archive' && format !== 'universal';
      return isObject && format !== ignored ? openObject(source) : undefined;
    });
    if (object) yield { member, object };
  }
}
