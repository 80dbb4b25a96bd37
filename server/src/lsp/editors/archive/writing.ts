import * as path from 'node:path';
import { copyInto } from '../../../engine/bytes';
import { Archive } from '../../../engine/formats/archive/archive';
import { ArchiveDraft } from '../../../engine/archives/draft';
import { extractMember } from '../../../engine/archives/member-contents';
import { disk } from '../../../host/disk';
import type { ExtractParams, ExtractResult } from '../../../protocol/archive-edits';
import type { EditorTarget } from '../../../protocol/editors';
import { RequestFailure } from '../../request-failure';
import { resolveTarget } from '../target';
import { editedMembers } from './edited-members';

export function saveArchive(asked: EditorTarget, destination: string): string[] {
  const { source, target } = resolveTarget(asked);
  if (target.inside?.length) throw new RequestFailure('A universal binary cannot be saved from here.');
  const archive = new Archive(source, disk);
  const draft = new ArchiveDraft(disk, destination, archive);
  const members = editedMembers(archive, target.edits).flatMap(({ origin }) => {
    if (!('file' in origin)) return draft.fromArchive(archive, origin);
    if (!archive.thin) return { ...draft.fromFile(origin.copy), name: draft.nameFor(origin.file) };
    // A relative path is recorded relative to the archive's folder, so it stays valid when both are moved.
    const file = path.relative(process.cwd(), origin.file);
    return draft.flatten(draft.fromFile(file), file);
  });
  const warnings: string[] = [];
  draft.save(members, {
    index: true,
    warn: ({ message }) => warnings.push(`${message}; its symbols are left out of the index.`),
  });
  return warnings;
}

export function extractMembers({ target, positions, folder, overwrite }: ExtractParams): ExtractResult {
  const archive = new Archive(resolveTarget(target).source, disk);
  const entries = editedMembers(archive, target.edits);
  const chosen = positions.flatMap((position) => entries[position] ?? []);
  const names = distinctNames(chosen.map(({ name }) => name));
  const existing = names.filter((name) => disk.stat(path.join(folder, name)));
  if (existing.length > 0 && !overwrite) return { written: [], existing };
  // Open every member first, so that a missing one fails before anything is written.
  const contents = chosen.map((entry) => entry.open());
  chosen.forEach(({ origin }, at) => {
    if (!('file' in origin)) extractMember(archive, origin, disk, folder, { name: names[at] });
    else disk.write(path.join(folder, names[at]), (sink) => copyInto(sink, contents[at]), { confined: true });
  });
  return { written: names, existing };
}

/** Numbers repeated names: `u.o`, `u.2.o`. Names that differ only in case are one file on Windows and macOS. */
function distinctNames(memberNames: readonly string[]): string[] {
  const bare = memberNames.map((name) => name.replace(/.*[\\/:]/s, '') || 'member');
  const own = new Set(bare.map((name) => name.toLowerCase()));
  const counts = new Map<string, number>();
  return bare.map((name) => {
    const { name: stem, ext } = path.parse(name);
    let count = (counts.get(name.toLowerCase()) ?? 0) + 1;
    while (count > 1 && own.has(`${stem}.${count}${ext}`.toLowerCase())) count++;
    counts.set(name.toLowerCase(), count);
    return count === 1 ? name : `${stem}.${count}${ext}`;
  });
}
