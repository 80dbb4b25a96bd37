import { basename } from 'node:path';
import { type ByteSource, toText } from '../../../engine/bytes';
import type { Archive, ArchiveMember } from '../../../engine/formats/archive/archive';
import { examineContents, type MemberContent } from '../../../engine/archives/member-contents';
import { disk } from '../../../host/disk';
import type { AddedFile, ArchiveEdit } from '../../../protocol/archive-edits';
import type { EditorTarget } from '../../../protocol/editors';
import { orBlank } from '../tables/cells';

/** A member of an archive that is being edited: either an original member or a file that has been added. */
export class EditedMember {
  readonly name: string;
  private examined: MemberContent | undefined;

  constructor(
    private readonly archive: Archive,
    readonly origin: ArchiveMember | AddedFile,
    readonly edit?: 'added' | 'replaced',
  ) {
    this.name = 'file' in origin ? basename(origin.file) : toText(origin.name);
  }

  get content(): MemberContent {
    return (this.examined ??= examineContents(() => this.open()));
  }

  /** Whether this is a member of a thin archive whose file does not exist. */
  get isMissing(): boolean {
    const { archive, origin } = this;
    return archive.thin && !disk.stat('file' in origin ? origin.file : archive.pathOf(origin));
  }

  get size(): number | undefined {
    return orBlank(() => this.open().size);
  }

  open(): ByteSource {
    const { archive, origin } = this;
    if (!('file' in origin)) return archive.open(origin);
    const contents = disk.open(archive.thin ? origin.file : origin.copy);
    return contents.slice(0, contents.size, origin.file);
  }

  /** Returns the target with which another editor opens this member, given the archive's target. */
  targetFrom({ file, copy, inside = [] }: EditorTarget): EditorTarget {
    const { archive, origin } = this;
    if ('file' in origin) return archive.thin ? { file: origin.file } : origin;
    const earlier = archive.members.slice(0, origin.position).filter(({ name }) => toText(name) === this.name);
    return { file, copy, inside: [...inside, { member: this.name, occurrence: earlier.length }] };
  }
}

export function editedMembers(archive: Archive, edits: readonly ArchiveEdit[] = []): EditedMember[] {
  let entries = archive.members.map((member) => new EditedMember(archive, member));
  for (const edit of edits) {
    if (edit.kind === 'add') entries.push(...edit.files.map((file) => new EditedMember(archive, file, 'added')));
    else if (edit.kind === 'replace')
      entries = entries.map((entry, at) =>
        at === edit.position ? new EditedMember(archive, edit.with, 'replaced') : entry,
      );
    else if (edit.kind === 'delete') entries = without(entries, new Set(edit.positions));
    else move(entries, edit.positions, edit.by);
  }
  return entries;
}

export function canMove(count: number, positions: readonly number[], by: number): boolean {
  return positions.every(
    (position) => position >= 0 && position < count && position + by >= 0 && position + by < count,
  );
}

function without(entries: readonly EditedMember[], positions: ReadonlySet<number>): EditedMember[] {
  return entries.filter((_, position) => !positions.has(position));
}

function move(entries: EditedMember[], positions: readonly number[], by: number): void {
  if (!canMove(entries.length, positions, by)) return;
  for (const at of positions.toSorted((a, b) => by * (b - a))) {
    [entries[at], entries[at + by]] = [entries[at + by], entries[at]];
  }
}
