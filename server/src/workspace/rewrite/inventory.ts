import { InputError, toByteString, toText } from '../../engine/bytes';
import type { ByteSource, ByteString, FileSystem } from '../../engine/bytes';
import { demangle } from '../../engine/demangle/demangle';
import { Archive } from '../../engine/formats/archive/archive';
import type { ObjectFile, Section } from '../../engine/formats/object-file';
import { SymbolFlag, SymbolKind } from '../../engine/formats/symbol-table';
import { objectMembers } from '../../engine/archives/object-members';
import { objectFormatOf, openObject } from '../../engine/formats/registry';
import { listSlices } from '../../engine/formats/slices';
import {
  FORMAT_NAMES,
  type FileOutline,
  type RewriteFormat,
  type SectionChoice,
  type SymbolChoices,
  type SymbolQuery,
} from '../../protocol/rewrite';

export type Binding = 'local' | 'global' | 'weak' | 'undefined' | 'debug';

const MAX_CHOICES = 2000;
const BINDINGS_AMONG: Readonly<Record<SymbolQuery['among'], readonly Binding[]>> = {
  all: ['local', 'global', 'weak', 'undefined'],
  local: ['local'],
  global: ['global', 'weak'],
  strong: ['global'],
};

/** The sections and symbols of all the objects in a file, whether it is one object, an archive or a universal binary. */
export class Inventory {
  readonly objects: readonly ObjectFile[];

  constructor(
    readonly source: ByteSource,
    files: FileSystem,
  ) {
    this.objects = objectsIn(source, files).filter(({ format }) => format in FORMAT_NAMES);
  }

  outline(): FileOutline {
    if (this.objects.length === 0) {
      throw new InputError({ file: this.source.name }, 'it holds no ELF, Mach-O, COFF or WebAssembly object');
    }
    const formats = [...new Set(this.objects.map(({ format }) => format as RewriteFormat))];
    const container = ['archive', 'universal'].includes(objectFormatOf(this.source)!);
    return { formats, container, sections: [...this.sections().values()] };
  }

  sections(): Map<string, SectionChoice> {
    const sections = new Map<string, SectionChoice>();
    for (const section of this.objects.flatMap((object) => object.sections())) {
      const name = optionName(section);
      if (name === '') continue;
      const earlier = sections.get(name);
      const size = (earlier?.size ?? 0) + (section.fileSize || Number(section.size));
      sections.set(name, { name, kind: section.kind, size, hasContents: earlier?.hasContents || section.fileSize > 0 });
    }
    return sections;
  }

  *symbols(): Generator<[ByteString, Binding]> {
    for (const object of this.objects) {
      const table = object.symbols();
      for (let row = 0; row < table.count; row++) {
        if (table.nameLengths[row] === 0 || table.kinds[row] === SymbolKind.Section) continue;
        yield [table.name(row), bindingOf(table.flags[row], table.kinds[row])];
      }
    }
  }

  symbolChoices({ among, text }: SymbolQuery): SymbolChoices {
    const wanted = toByteString(text).toLowerCase();
    const matches = (name: ByteString): boolean => name.toLowerCase().includes(wanted);
    const found = new Map<ByteString, Binding>();
    let more = false;
    for (const [name, binding] of this.symbols()) {
      // A definition in one member takes precedence over an undefined reference in another.
      if (!BINDINGS_AMONG[among].includes(binding) || (found.get(name) ?? 'undefined') !== 'undefined') continue;
      if (!matches(name) && !matches(demangle(name))) continue;
      more = !found.has(name) && found.size === MAX_CHOICES;
      if (more) break;
      found.set(name, binding);
    }
    const symbols = [...found].map(([name, binding]) => {
      const demangled = demangle(name);
      return { name: toText(name), binding, ...(demangled !== name && { demangled: toText(demangled) }) };
    });
    return { symbols, more };
  }
}

/** Returns a section's name as objcopy's options take it. */
function optionName({ segment, name }: Section): string {
  return segment === undefined ? toText(name) : `${toText(segment)},${toText(name)}`;
}

function objectsIn(source: ByteSource, files: FileSystem): ObjectFile[] {
  const format = objectFormatOf(source);
  if (format === 'universal') return listSlices(source).flatMap((slice) => objectsIn(slice.source, files));
  if (format !== 'archive') return [openObject(source)];
  return [...objectMembers(new Archive(source, files), 'bitcode')].flatMap(({ object }) =>
    object instanceof InputError ? [] : [object],
  );
}

function bindingOf(flags: number, kind: number): Binding {
  if (kind === SymbolKind.Debug || kind === SymbolKind.File) return 'debug';
  if (flags & SymbolFlag.Undefined) return 'undefined';
  if (flags & SymbolFlag.Weak) return 'weak';
  return flags & SymbolFlag.Global ? 'global' : 'local';
}
