import * as path from 'node:path';
import { type ByteSource, copyInto, type FileStatus, type FileSystem, InputError, type WriteOptions } from '../bytes';
import { ElfFile } from '../formats/elf/file';
import { objectFormatOf } from '../formats/registry';
import type { BuildIdLinks, RewriteJob } from './arguments/parse';
import type { PlannedFile } from './rewrite';

const PERMISSIONS = 0o777;
const MIN_BUILD_ID_LENGTH = 2;

/**
 * Returns how to write the main output. A copy gets the input's permissions, less the umask and the set-ID bits. A file
 * edited in place keeps its mode and owner. `input` is the input file's status from before it was read.
 */
export function outputOptions(job: RewriteJob, input: FileStatus | undefined): WriteOptions {
  const dates = keptDates(job, input);
  if (job.output === job.input) return { ...dates, owner: input };
  return { ...dates, asNewFile: true, newFileMode: (input?.mode ?? PERMISSIONS) & PERMISSIONS };
}

/** Returns how to write a further file. Of those, `--preserve-dates` applies only to the `.dwo` file. */
export function extraOptions(job: RewriteJob, extra: PlannedFile, input: FileStatus | undefined): WriteOptions {
  return extra.path === job.edit.splitDwo ? keptDates(job, input) : {};
}

export function saveFile(files: FileSystem, file: PlannedFile, options?: WriteOptions): void {
  files.write(file.path, (sink) => copyInto(sink, file.contents), options);
}

/** Returns `folder/xx/rest-of-id`, to which each link adds its suffix. */
export function buildIdStem(source: ByteSource, { folder }: BuildIdLinks): string {
  const id = objectFormatOf(source) === 'elf' ? new ElfFile(source).buildId() : undefined;
  if (!id || id.length < MIN_BUILD_ID_LENGTH) {
    throw new InputError(
      { file: source.name },
      '--build-id-link-dir needs an ELF file with a build ID of two bytes or more',
    );
  }
  return path.join(folder, id.toString('hex', 0, 1), id.toString('hex', 1));
}

export function linkFile(files: FileSystem, existing: string, link: string): void {
  files.makeFolder(path.dirname(link));
  files.link(existing, link);
}

function keptDates({ edit }: RewriteJob, input: FileStatus | undefined): WriteOptions {
  return edit.preserveDates ? { modified: input?.modified, accessed: input?.accessed } : {};
}
