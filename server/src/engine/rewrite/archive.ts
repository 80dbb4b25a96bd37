import { type ByteSource, type ByteString, ComputedSource, InputError, MemorySource, toText } from '../bytes';
import { Archive } from '../formats/archive/archive';
import type { SymbolDefinitions } from '../formats/archive/index-writer';
import type { NewMember } from '../formats/archive/writer';
import { ArchiveDraft } from '../archives/draft';
import { objectFormatOf } from '../formats/registry';
import type { Edit } from './edit';
import { ObjectPruner, onlyPrunes } from './elf/pruning/pruner';
import type { RewriteContext } from './rewriter';

/** Applies the edit to a member of an archive, or to a slice of a universal binary. */
export type RewriteMember = (part: ByteSource, context: RewriteContext) => ByteSource;

type EditedMember = Pick<NewMember, 'contents' | 'definitions'>;

const MAX_BUFFERED_MEMBER_SIZE = 8 << 20;
const MAX_BUFFERED_BYTES = 48 << 20;

/** Edits each member. A thin archive only names its members, so their own files are rewritten. */
export function rewriteArchive(
  source: ByteSource,
  edit: Edit,
  context: RewriteContext,
  rewrite: RewriteMember,
): ByteSource {
  const archive = new Archive(source, context.files);
  const draft = new ArchiveDraft(context.files, context.outputPath, archive);
  const members = archive.members.map((member) => draft.fromArchive(archive, member, !!edit.realArchiveHeaders));
  let libraries: ReadonlySet<ByteString> | undefined;

  const largest = members.reduce((max, { contents }) => Math.max(max, contents.size), 0);
  const maxMemberSize = Math.min(largest, MAX_BUFFERED_MEMBER_SIZE);
  const pruner = onlyPrunes(edit) ? new ObjectPruner(edit, maxMemberSize) : undefined;
  const editor = new MemberEditor(rewrite, context, maxMemberSize, pruner);
  const edited = members.map((member, position) => {
    const pruned = member.nestedAt === undefined ? editor.prune(member.contents) : undefined;
    if (!pruned && (libraries ??= importedLibraries(members)).has(member.name)) return member;
    if (member.nestedAt !== undefined) {
      throw new InputError(
        { file: member.contents.name },
        `it is stored in '${toText(member.name)}': edit that archive`,
      );
    }
    const { contents, definitions } = pruned ?? editor.rewrite(member.contents);
    if (archive.thin) context.emit(archive.pathOf(archive.members[position]), contents);
    return { name: member.name, attributes: member.attributes, contents, definitions };
  });
  return draft.assemble(edited, {
    index: archive.hasIndex,
    time: edit.realArchiveHeaders ? Math.floor(Date.now() / 1000) : undefined,
    warn: ({ message }) => context.warn(message),
  });
}

/** Returns the names of import members. A DLL's descriptor objects share that name, and must keep all their symbols. */
function importedLibraries(members: readonly NewMember[]): Set<ByteString> {
  return new Set(members.filter(({ contents }) => objectFormatOf(contents) === 'coff-import').map(({ name }) => name));
}

/** A small object is mostly tables and tiny sections, so it is edited in memory, as long as the results stay small. */
class MemberEditor {
  private scratch: Buffer | undefined;
  private bufferedBytes = 0;

  constructor(
    private readonly rewriteMember: RewriteMember,
    private readonly context: RewriteContext,
    /** Larger members are not edited in memory. */
    private readonly maxMemberSize: number,
    private readonly pruner: ObjectPruner | undefined,
  ) {}

  /** Tries the fast path. Returns undefined if the member needs the full rewriter. */
  prune(source: ByteSource): EditedMember | undefined {
    const pruned = this.pruner?.prune(source);
    if (!pruned) return undefined;
    const { bytes, definitions } = pruned;
    this.bufferedBytes += bytes.length;
    if (this.bufferedBytes < MAX_BUFFERED_BYTES)
      return { contents: new MemorySource(source.name, Buffer.from(bytes)), definitions };
    // The memory limit is reached, so the result is dropped and computed again when it is read.
    const again = (): Buffer => {
      const second = this.pruner?.prune(source)?.bytes;
      if (second?.length === bytes.length) return Buffer.from(second);
      throw new InputError({ file: source.name }, 'the file changed while it was being read');
    };
    return { contents: new ComputedSource(bytes.length, again).slice(0, bytes.length, source.name), definitions };
  }

  rewrite(source: ByteSource): EditedMember {
    const inMemory = source.size <= this.maxMemberSize && this.bufferedBytes < MAX_BUFFERED_BYTES;
    const keep = (result: ByteSource): ByteSource => (inMemory ? this.copyOut(result) : result);
    let definitions: SymbolDefinitions | undefined;
    const result = this.rewriteMember(inMemory ? this.load(source) : source, {
      ...this.context,
      emit: (path, extra) => this.context.emit(path, keep(extra)),
      noteDefinitions: (found) => (definitions = found),
    });
    return { contents: keep(result), definitions };
  }

  private load(source: ByteSource): ByteSource {
    const bytes = (this.scratch ??= Buffer.allocUnsafe(this.maxMemberSize)).subarray(0, source.size);
    source.readInto(bytes, 0);
    return new MemorySource(source.name, bytes);
  }

  /** Copies a result out of the scratch buffer. A result that passes the limit keeps the buffer, which is not reused. */
  private copyOut(result: ByteSource): ByteSource {
    this.bufferedBytes += result.size;
    if (this.bufferedBytes >= MAX_BUFFERED_BYTES) return result;
    const bytes = Buffer.allocUnsafe(result.size);
    result.readInto(bytes, 0);
    return new MemorySource(result.name, bytes);
  }
}
