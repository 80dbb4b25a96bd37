import { toText } from '../bytes/byte-string';
import { InputError } from '../bytes/error';
import type { ByteSource } from '../bytes/source';
import { Archive } from '../formats/archive/archive';
import { ArchiveDraft } from '../objects/archive-draft';
import { identify } from '../objects/open';
import type { Edit } from './edit';
import type { RewriteContext } from './rewriter';

/** Applies the edit to one of the files inside another. */
export type RewritePart = (part: ByteSource) => ByteSource;

/** Edits each member. A thin archive only names its members, so their own files are rewritten. */
export function rewriteArchive(
  source: ByteSource,
  edit: Edit,
  context: RewriteContext,
  rewrite: RewritePart,
): ByteSource {
  const archive = new Archive(source, context.files);
  const draft = new ArchiveDraft(context.files, context.outputPath, archive);
  const members = archive.members.map((member) => draft.fromArchive(archive, member));
  // The objects that describe a DLL share their name with its import members, and a linker needs all their symbols.
  const imports = members.filter(({ contents }) => identify(contents) === 'coff-import');
  const libraries = new Set(imports.map(({ name }) => name));

  const edited = members.map((member, position) => {
    if (libraries.has(member.name)) return member;
    if (member.nestedAt !== undefined) {
      throw new InputError(
        { file: member.contents.name },
        `it is stored in '${toText(member.name)}': edit that archive`,
      );
    }
    const contents = rewrite(member.contents);
    if (archive.thin) context.emit(archive.pathOf(archive.members[position]), contents);
    return { ...member, contents };
  });
  return draft.assemble(edited, {
    index: archive.hasIndex,
    time: edit.realArchiveHeaders ? Math.floor(Date.now() / 1000) : undefined,
    warn: ({ message }) => context.warn(message),
  });
}
