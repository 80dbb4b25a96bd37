// The operations that rewrite the archive: d, m, q, r and s.
import { type FileSystem, InputError, toByteString } from '../../engine/bytes';
import { Archive, type ArchiveMember } from '../../engine/formats/archive/archive';
import type { NewMember } from '../../engine/formats/archive/writer';
import { ArchiveDraft } from '../../engine/archives/draft';
import { indexLacksLtoSymbols } from '../../engine/archives/symbol-index';
import type { ToolContext } from '../core';
import { matchKey, OperandMatcher } from './operands';
import { overrides, type ArRequest, type ArSettings } from './request';

export function rewrite(context: ToolContext, request: ArRequest, settings: ArSettings): void {
  const { files } = context;
  const { operation, archive: file, modifiers } = request;
  const creating = (operation === 'q' || operation === 'r') && !files.stat(file);
  if (creating && !modifiers.includes('c')) context.warn(`creating ${file}`);
  const original = creating ? undefined : new Archive(files.open(file), files);
  if (operation === 's' && original && !needsIndex(original, settings)) return;
  const draft = new ArchiveDraft(files, file, original, settings.thin);
  save(context, draft, editedMembers(draft, request, files), modifiers, settings);
}

export function save(
  context: ToolContext,
  draft: ArchiveDraft,
  members: readonly NewMember[],
  modifiers: string,
  { kind, prefersLto }: ArSettings,
): void {
  draft.save(members, {
    kind,
    prefersLto,
    index: !overrides(modifiers, 'S', 's'),
    time: overrides(modifiers, 'U', 'D') ? Math.floor(Date.now() / 1000) : undefined,
    warn: ({ message }) => context.warn(`${message}; its symbols are left out of the index`),
  });
}

/** LLVM leaves any index as it is. With a plugin the caller expects GNU's ranlib, which always makes a new one. */
function needsIndex(archive: Archive, { prefersLto }: ArSettings): boolean {
  return !archive.hasIndex || archive.damage !== undefined || prefersLto === true || indexLacksLtoSymbols(archive);
}

function editedMembers(draft: ArchiveDraft, request: ArRequest, files: FileSystem): NewMember[] {
  const { operation, modifiers, anchor } = request;
  const { original, thin } = draft;
  const wholePath = thin || modifiers.includes('P');
  const operands = new OperandMatcher(request, wholePath, thin ? (file) => draft.nameFor(file) : toByteString);
  const anchorKey = anchor === undefined ? undefined : matchKey(toByteString(anchor), wholePath);
  const carried = (member: ArchiveMember): NewMember[] => {
    const kept = draft.fromArchive(original!, member);
    return thin ? draft.flatten(kept, original!.pathOf(member)) : [kept];
  };
  const isOutdated = (file: string, member: ArchiveMember): boolean =>
    modifiers.includes('u') && (files.stat(file)?.modified ?? Infinity) < member.header.attributes().modified * 1000;

  const staying: NewMember[] = [];
  const moving: NewMember[] = [];
  let insertAt: number | undefined;
  for (const member of original?.members ?? []) {
    const isAnchor = matchKey(member.name, wholePath) === anchorKey;
    if (isAnchor) insertAt = staying.length;
    const operand = operation === 'q' ? undefined : operands.claim(member.name);
    if (operand === undefined) {
      staying.push(...carried(member));
    } else if (operation !== 'd') {
      const replaced = operation === 'r' && !isOutdated(operand, member);
      const target = operation === 'm' || anchor !== undefined ? moving : staying;
      target.push(...(replaced ? [draft.fromFile(operand)] : carried(member)));
    }
    if (isAnchor && modifiers.includes('a')) insertAt = staying.length;
  }
  if (operation === 'd') return staying;
  if (anchor !== undefined && insertAt === undefined) {
    throw new InputError({ file: draft.file }, `insertion point '${anchor}' was not found`);
  }

  const added = operands.unclaimed().flatMap((file) => {
    const member = draft.fromFile(file);
    return thin || modifiers.includes('L') ? draft.flatten(member, file) : [member];
  });
  insertAt ??= staying.length;
  return [...staying.slice(0, insertAt), ...added, ...moving, ...staying.slice(insertAt)];
}
