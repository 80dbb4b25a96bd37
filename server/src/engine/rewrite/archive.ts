import { type ByteString, toText } from '../bytes/byte-string';
import { InputError } from '../bytes/error';
import { type ByteSource, MemorySource } from '../bytes/source';
import { Archive } from '../formats/archive/archive';
import type { NewMember } from '../formats/archive/writer';
import { ArchiveDraft } from '../objects/archive-draft';
import { identify } from '../objects/open';
import type { Edit } from './edit';
import type { RewriteContext } from './rewriter';

/** Applies the edit to one of the files inside another. */
export type RewritePart = (part: ByteSource, context: RewriteContext) => ByteSource;

const LARGEST_MEMBER_IN_MEMORY = 8 << 20;
const MOST_BYTES_HELD = 48 << 20;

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

  const editor = new MemberEditor(rewrite, context);
  const edited = members.map((member, position) => {
    if (libraries.has(member.name)) return member;
    if (member.nestedAt !== undefined) {
      throw new InputError(
        { file: member.contents.name },
        `it is stored in '${toText(member.name)}': edit that archive`,
      );
    }
    const result = editor.edit(member);
    if (archive.thin) context.emit(archive.pathOf(archive.members[position]), result.contents);
    return result;
  });
  return draft.assemble(edited, {
    index: archive.hasIndex,
    time: edit.realArchiveHeaders ? Math.floor(Date.now() / 1000) : undefined,
    warn: ({ message }) => context.warn(message),
  });
}

/** A small object is mostly tables and tiny sections, so it is edited in memory, as long as the results stay small. */
class MemberEditor {
  private readonly scratch = Buffer.allocUnsafe(LARGEST_MEMBER_IN_MEMORY);
  private held = 0;

  constructor(
    private readonly rewrite: RewritePart,
    private readonly context: RewriteContext,
  ) {}

  edit(member: NewMember): NewMember {
    const { name, size } = member.contents;
    const inMemory = size <= this.scratch.length && this.held < MOST_BYTES_HELD;
    const keep = (result: ByteSource): ByteSource => (inMemory ? this.hold(result) : result);
    let definedNames: readonly ByteString[] | undefined;
    if (inMemory) member.contents.copyTo(this.scratch, 0, 0, size);
    const result = this.rewrite(inMemory ? new MemorySource(name, this.scratch.subarray(0, size)) : member.contents, {
      ...this.context,
      emit: (path, extra) => this.context.emit(path, keep(extra)),
      noteDefinitions: (names) => (definedNames = names),
    });
    return { ...member, contents: keep(result), definedNames };
  }

  /** Takes a result out of the scratch buffer. One too large to copy gets that buffer for itself. */
  private hold(result: ByteSource): ByteSource {
    this.held += result.size;
    if (this.held >= MOST_BYTES_HELD) return result;
    const bytes = Buffer.allocUnsafe(result.size);
    result.readInto(bytes, 0);
    return new MemorySource(result.name, bytes);
  }
}
