import { type ByteSource, type ByteString, type FileSystem, InputError } from '../../bytes';
import { Archive } from '../../formats/archive/archive';
import { CoverageMapping } from '../../formats/covmap/mapping';
import { isStandaloneMapping, readStandaloneMapping } from '../../formats/covmap/standalone';
import type { ObjectFile, Section } from '../../formats/object-file';
import { WasmFile } from '../../formats/wasm/file';
import { objectFormatOf, openObject } from '../../formats/registry';
import { pickSlice } from '../../formats/slices';

/** The names of each section in COFF and in other formats. `-profile-correlate` puts names in a separate section. */
const UNITS = ['.lcovmap', '__llvm_covmap'];
const FUNCTIONS = ['.lcovfun', '__llvm_covfun'];
const NAMES = ['.lprfn', '__llvm_prf_names', '.lcovn', '__llvm_covnames'];

/** Reads every mapping in a binary or archive. `arch` picks a universal binary's slice, and must match other files. */
export function readCoverageMappings(
  source: ByteSource,
  files: FileSystem,
  arch?: string,
  compilationFolder?: ByteString,
): CoverageMapping[] {
  if (isStandaloneMapping(source)) return [new CoverageMapping(readStandaloneMapping(source), compilationFolder)];
  const slice = pickSlice(source, arch);
  const archive = objectFormatOf(slice) === 'archive' ? new Archive(slice, files) : undefined;
  if (archive?.damage) throw archive.damage;
  const parts = archive?.members.map((member) => archive.open(member)).filter(objectFormatOf) ?? [slice];
  return parts.flatMap((part) => {
    const object = openObject(part);
    if (arch !== undefined && object.format !== 'macho' && object.architecture !== arch) {
      throw new InputError({ file: part.name }, `it is built for ${object.architecture}, not for ${arch}`);
    }
    return readCoverageMapping(object, compilationFolder) ?? [];
  });
}

/** Returns undefined if the file was not built for coverage. `compilationFolder` replaces the recorded folder. */
export function readCoverageMapping(object: ObjectFile, compilationFolder?: ByteString): CoverageMapping | undefined {
  if (sectionsNamed(object, UNITS).length === 0) return undefined;
  const [units, functions, names] = [UNITS, FUNCTIONS, NAMES].map((wanted) =>
    sectionsNamed(object, wanted).map((section) => object.contents(section)),
  );
  if (object instanceof WasmFile) {
    // The program writes its names into the profile, so they are in a data segment and not in a section.
    names.push(...object.dataSegments().flatMap(({ name, contents }) => (NAMES.includes(name) ? [contents] : [])));
  }
  const namesAddress = sectionsNamed(object, NAMES)[0]?.address ?? 0n;
  const sections = { file: object.source.name, encoding: object.encoding, units, functions, names, namesAddress };
  return new CoverageMapping(sections, compilationFolder);
}

function sectionsNamed(object: ObjectFile, names: readonly string[]): Section[] {
  // COFF objects add the suffix `$M`, by which the linker orders the sections.
  return object.sections().filter(({ name, fileSize }) => fileSize > 0 && names.includes(name.replace(/\$M$/, '')));
}
