import { type ByteSource, InputError } from '../../engine/bytes';
import { Archive } from '../../engine/formats/archive/archive';
import { pdbFlavour } from '../../engine/formats/pdb/detect';
import { PdbFile } from '../../engine/formats/pdb/file';
import { pdbTypes } from '../../engine/layout/codeview-sources';
import { RecordLayouts } from '../../engine/layout/layout';
import { NO_TYPES_ADVICE, openTypes } from '../../engine/layout/open';
import type { NamedType } from '../../engine/layout/types';
import { objectFormatOf, openObject } from '../../engine/formats/registry';
import { pickSlice } from '../../engine/formats/slices';
import { DebugSearch } from '../../engine/symbolize/debug-search';
import type { Failures, ToolContext } from '../core';
import type { LayoutOptions } from './options';

/** A type, with the layouts of the file that it came from. */
export interface FoundType {
  readonly type: NamedType;
  readonly layouts: RecordLayouts;
}

/** Returns the types of a file, or of all members of an archive. After an error, the rest is still read. */
export function readTypes(context: ToolContext, path: string, options: LayoutOptions, failures: Failures): FoundType[] {
  const folders = options.values('debug-file-directory');
  const warnings = new Set<string>();
  const search = new DebugSearch(context.files, { debugFolders: folders, folders }, ({ message }) => {
    if (warnings.size < warnings.add(message).size) context.warn(message);
  });
  const whole = context.open(path);
  const source = objectFormatOf(whole) === 'universal' ? pickSlice(whole, options.value('arch')) : whole;
  const found: FoundType[] = [];
  const addTypes = (file: ByteSource, accepts: (type: NamedType) => boolean): void => {
    const catalog = pdbFlavour(file) ? pdbTypes(new PdbFile(file)) : openTypes(openObject(file), search);
    const layouts = new RecordLayouts();
    for (const type of catalog?.scan() ?? []) {
      if (type instanceof InputError) failures.add(type.message);
      else if (accepts(type)) found.push({ type, layouts });
    }
  };
  if (objectFormatOf(source) !== 'archive') addTypes(source, () => true);
  else {
    const archive = new Archive(source, context.files);
    const seen = new Set<string>();
    const isNew = (type: NamedType): boolean =>
      seen.size < seen.add(`${type.kind === 'record' ? type.size : type.kind} ${type.name}`).size;
    for (const member of archive.members) {
      failures.guard(() => {
        const contents = archive.open(member);
        if (objectFormatOf(contents)) addTypes(contents, isNew);
      });
    }
    if (archive.damage) failures.add(archive.damage.message);
  }
  if (found.length === 0)
    throw new InputError({ file: source.name }, `it describes no struct, enum or typedef; ${NO_TYPES_ADVICE}`);
  return found;
}
