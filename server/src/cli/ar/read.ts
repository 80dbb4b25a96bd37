// The operations that leave the archive as it is: p, t and x.
import * as path from 'node:path';
import { copyInto, InputError, toByteString } from '../../engine/bytes';
import { Archive, type ArchiveMember } from '../../engine/formats/archive/archive';
import { extractMember } from '../../engine/archives/member-contents';
import type { ToolContext } from '../core';
import { OperandMatcher } from './operands';
import type { ArRequest, ArSettings } from './request';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

export function readMembers(context: ToolContext, request: ArRequest, { thin, folder = '' }: ArSettings): number {
  const { files, out } = context;
  const { operation, modifiers } = request;
  const archive = new Archive(files.open(request.archive), files);
  if (operation === 'x' && archive.thin) {
    throw new InputError({ file: request.archive }, 'a thin archive holds no contents to extract');
  }
  if (folder !== '') files.makeFolder(folder);

  const verbose = modifiers.includes('v');
  const operands = new OperandMatcher(request, thin || archive.thin || modifiers.includes('P'));
  for (const member of archive.members) {
    if (request.operands.length > 0 && operands.claim(member.name) === undefined) continue;
    if (operation === 't') {
      out.print(`${verbose ? details(member) : ''}${listedName(archive, member, modifiers.includes('O'))}\n`);
    } else if (operation === 'p') {
      if (verbose) out.print(`Printing ${member.name}\n`);
      copyInto(out, archive.open(member));
    } else {
      const file = extractMember(archive, member, files, folder, { keepDate: modifiers.includes('o') });
      if (verbose) out.text(`x - ${file}\n`);
    }
  }
  if (archive.damage) throw archive.damage;
  const missing = operands.unclaimed();
  for (const name of missing) context.error(`${request.archive}: '${name}' was not found`);
  return missing.length > 0 ? 1 : 0;
}

function listedName(archive: Archive, { name, offset }: ArchiveMember, withOffset: boolean): string {
  if (!archive.thin) return withOffset ? `${name} 0x${offset.toString(16)}` : name;
  const file = archive.source.name;
  if (path.isAbsolute(name) || path.basename(file) === file) return name;
  return `${toByteString(path.dirname(file).replaceAll(path.sep, '/'))}/${name}`;
}

function details({ header, size }: ArchiveMember): string {
  const { mode, uid, gid, modified } = header.attributes();
  const permissions = [...'rwxrwxrwx'].map((letter, i) => (mode & (0o400 >> i) ? letter : '-')).join('');
  const date = new Date(modified * 1000);
  const time = [date.getHours(), date.getMinutes()].map((part) => String(part).padStart(2, '0')).join(':');
  const day = `${MONTHS[date.getMonth()]} ${String(date.getDate()).padStart(2)}`;
  return `${permissions} ${uid}/${gid} ${String(size).padStart(6)} ${day} ${time} ${date.getFullYear()} `;
}
