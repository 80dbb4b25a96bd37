import { attempt, InputError } from '../../engine/bytes/error';
import type { ByteSource } from '../../engine/bytes/source';
import { Archive } from '../../engine/formats/archive/archive';
import { pdbFlavour } from '../../engine/formats/pdb/detect';
import { PdbFile } from '../../engine/formats/pdb/file';
import { pdbTypes } from '../../engine/layout/codeview-sources';
import { RecordLayouts } from '../../engine/layout/layout';
import { NO_TYPES_ADVICE, openTypes } from '../../engine/layout/open';
import type { NamedType, TypeCatalog } from '../../engine/layout/types';
import { objectFormatOf, openObject } from '../../engine/formats/registry';
import { pickSlice } from '../../engine/formats/slices';
import { DebugSearch } from '../../engine/symbolize/debug-search';
import type { ToolContext } from '../core/tool';
import type { LayoutOptions } from './options';

/** A type, with the layouts of the file that it came from. */
export interface FoundType {
  readonly type: NamedType;
  readonly layouts: RecordLayouts;
}

/** Returns the types of a file, or of all members of an archive. Errors go to `fail`, and the rest is still read. */
export function readTypes(
  context: ToolContext,
  path: string,
  options: LayoutOptions,
  fail: (error: InputError) => void,
): FoundType[] {
  const folders = options.values('debug-file-directory');
  const warnings = new Set<string>();
  const search = new DebugSearch(context.files, { debugFolders: folders, folders }, ({ message }) => {
    if (warnings.size < warnings.add(message).size) context.warn(message);
  });
  const whole = context.open(path);
  const source = objectFormatOf(whole) === 'universal' ? pickSlice(whole, options.value('arch')) : whole;
  const found: FoundType[] = [];
  if (objectFormatOf(source) !== 'archive') addTypes(found, catalogOf(source, search), fail);
  else {
    const archive = new Archive(source, context.files);
    const seen = new Set<string>();
    const isNew = (type: NamedType): boolean =>
      seen.size < seen.add(`${type.kind === 'record' ? type.size : type.kind} ${type.name}`).size;
    for (const member of archive.members) {
      const outcome = attempt(() => {
        const contents = archive.open(member);
        if (objectFormatOf(contents)) addTypes(found, catalogOf(contents, search), fail, isNew);
      });
      if (outcome instanceof InputError) fail(outcome);
    }
    if (archive.damage) fail(archive.damage);
  }
  if (found.length === 0)
    throw new InputError({ file: source.name }, `it describes no struct, enum or typedef; ${NO_TYPES_ADVICE}`);
  return found;
}

function catalogOf(source: ByteSource, search: DebugSearch): TypeCatalog | undefined {
  return pdbFlavour(source) ? pdbTypes(new PdbFile(source)) : openTypes(openObject(source), search);
}

function addTypes(
  found: FoundType[],
  catalog: TypeCatalog | undefined,
  fail: (error: InputError) => void,
  accepts: (type: NamedType) => boolean = () => true,
): void {
  const layouts = new RecordLayouts();
  for (const type of catalog?.scan() ?? []) {
    if (type instanceof InputError) fail(type);
    else if (accepts(type)) found.push({ type, layouts });
  }
}
