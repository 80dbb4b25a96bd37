// Finds the separate file that holds a binary's DWARF.
import * as path from 'node:path';
import { Cursor, MAX_MINI_DEBUG_INFO_SIZE, MemorySource, toText } from '../bytes';
import { crc32Of } from '../bytes/crc32';
import { unxz } from '../compression/xz';
import { Dwarf, hasDwarf } from '../formats/dwarf/dwarf';
import type { ObjectFile } from '../formats/object-file';
import { objectFormatOf, openObject } from '../formats/registry';
import { listSlices } from '../formats/slices';
import { buildIdPaths, type DebugSearch, SYSTEM_DEBUG_FOLDER } from './debug-search';

const DSYM_FILES = 'Contents/Resources/DWARF';

export function findDebugFile(binary: ObjectFile, search: DebugSearch): ObjectFile | undefined {
  const id = search.guard(() => binary.buildId());
  const { debugFiles = [] } = search.options;
  const candidates = id && [
    ...debugFiles,
    ...(binary.format === 'macho' ? dsymFiles(binary, search) : buildIdPaths(id, search.options)),
  ];
  const found = candidates && search.first(candidates, (file) => withBuildId(file, id, binary, search));
  return found ?? search.guard(() => followDebugLink(binary, search) ?? followExternalInfo(binary, search));
}

/** MiniDebugInfo: a compressed ELF file with the symbols that stripping took, as Fedora and Android ship it. */
export function readMiniDebugInfo(binary: ObjectFile): ObjectFile | undefined {
  const cursor = sectionCursor(binary, '.gnu_debugdata');
  return (
    cursor &&
    openObject(new MemorySource(`${binary.source.name}(.gnu_debugdata)`, unxz(cursor, MAX_MINI_DEBUG_INFO_SIZE)))
  );
}

/** The name that a binary gives for its debug file. */
export function debugLinkName(binary: ObjectFile): string | undefined {
  const link = sectionCursor(binary, '.gnu_debuglink');
  return link && toText(link.cString());
}

/** Finds the file into which dwz moved shared DWARF, as named by `.gnu_debugaltlink` or `.debug_sup`. */
export function findSupplement(dwarfFile: ObjectFile, search: DebugSearch): Dwarf | undefined {
  const link = supplementLink(dwarfFile);
  if (!link) return undefined;
  const { name, id } = link;
  const { debugFolders = [], debugFiles = [] } = search.options;
  const rerooted = name.startsWith(SYSTEM_DEBUG_FOLDER)
    ? debugFolders.map((folder) => folder + name.slice(SYSTEM_DEBUG_FOLDER.length))
    : [];
  const candidates = [
    ...search.nearby(name, dwarfFile.source.name),
    ...rerooted,
    ...buildIdPaths(id, search.options),
    ...debugFiles,
  ];
  const found = search.first(candidates, (file) => {
    const object = search.open(file);
    return (object.buildId() ?? readDebugSup(object)?.id)?.equals(id) ? Dwarf.of(object) : undefined;
  });
  const message = `${name}, which holds names that dwz moved out of ${dwarfFile.source.name}, is missing`;
  if (!found) search.report({ kind: 'incomplete', message });
  return found;
}

export function supplementLink(dwarfFile: ObjectFile): { name: string; id: Buffer } | undefined {
  const link = sectionCursor(dwarfFile, '.gnu_debugaltlink');
  return link ? { name: toText(link.cString()), id: link.take(link.remaining) } : readDebugSup(dwarfFile);
}

function sectionCursor(object: ObjectFile, name: string): Cursor | undefined {
  const section = object.sections().find((each) => each.name === name && each.fileSize > 0);
  const contents = section && object.contents(section);
  return contents && Cursor.over(contents, 0, contents.size, name, object.encoding);
}

function readDebugSup(object: ObjectFile): { name: string; id: Buffer } | undefined {
  const cursor = sectionCursor(object, '.debug_sup')?.skip(3); // After the version and a flag.
  return cursor && { name: toText(cursor.cString()), id: cursor.take(cursor.uleb()) };
}

function withBuildId(file: string, id: Buffer, binary: ObjectFile, search: DebugSearch): ObjectFile | undefined {
  const source = search.files.open(file);
  if (!objectFormatOf(source)) return undefined;
  const slices = listSlices(source);
  const objects = slices.length > 0 ? slices.map((slice) => openObject(slice.source)) : [openObject(source)];
  const match = objects.find((object) => object.buildId()?.equals(id));
  if (match) return hasDwarf(match) ? match : undefined;
  if (path.basename(file) === path.basename(binary.source.name) || file.includes(id.toString('hex', 1))) {
    const theirs = objects.map((object) => object.buildId()?.toString('hex') ?? 'none').join(', ');
    const ids = `its ${binary.platform === 'darwin' ? 'UUID' : 'build ID'} is ${theirs}, not ${id.toString('hex')}`;
    search.report({ kind: 'mismatch', message: `${file} is from another build: ${ids}` });
  }
  return undefined;
}

/** Yields the files of every dSYM bundle beside the binary, or beside the app or framework that contains it. */
function* dsymFiles(binary: ObjectFile, search: DebugSearch): Generator<string> {
  const { dsymHints = [], folders = [] } = search.options;
  const own = path.resolve(binary.source.name);
  const bundles = [
    `${binary.source.name}.dSYM`,
    ...dsymHints.map((hint) => (/\.dSYM[\\/]?$/.test(hint) ? hint : `${hint}.dSYM`)),
  ];
  for (let folder = path.dirname(own); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    if (path.extname(folder) !== '') bundles.push(`${folder}.dSYM`);
  }
  const entries = (folder: string): string[] =>
    search.files.stat(folder)?.kind === 'folder'
      ? (search.guard(() => search.files.list(folder)) ?? []).map((name) => path.join(folder, name))
      : [];
  for (const folder of [path.dirname(own), ...folders])
    bundles.push(...entries(folder).filter((name) => name.endsWith('.dSYM')));
  for (const bundle of new Set(bundles.map((each) => path.resolve(each))))
    yield* entries(path.join(bundle, DSYM_FILES));
}

function followDebugLink(binary: ObjectFile, search: DebugSearch): ObjectFile | undefined {
  const link = sectionCursor(binary, '.gnu_debuglink');
  if (!link) return undefined;
  const name = toText(link.cString());
  const crc = link.align(4).u32();
  const { debugFolders = [], folders = [], fallbackDebugFolder = SYSTEM_DEBUG_FOLDER } = search.options;
  const home = path.dirname(binary.source.name);
  const absolute = path.resolve(home);
  const mirrored = [...debugFolders, fallbackDebugFolder].map((root) =>
    path.join(root, absolute.slice(path.parse(absolute).root.length)),
  );
  const candidates = [home, path.join(home, '.debug'), ...mirrored, ...debugFolders, ...folders]
    .map((folder) => path.join(folder, name))
    .filter((file) => path.resolve(file) !== path.resolve(binary.source.name));
  return search.first(candidates, (file) => {
    if (crc32Of(search.files.open(file)) === crc) return search.open(file);
    search.report({
      kind: 'mismatch',
      message: `${file} is from another build: its CRC is not the one in ${binary.source.name}`,
    });
    return undefined;
  });
}

/** Emscripten's `-gseparate-dwarf` names the file in a custom section. */
function followExternalInfo(binary: ObjectFile, search: DebugSearch): ObjectFile | undefined {
  const link = binary.format === 'wasm' ? sectionCursor(binary, 'external_debug_info') : undefined;
  return (
    link &&
    search.first(search.nearby(toText(link.string(link.uleb())), binary.source.name), (file) => search.open(file))
  );
}
