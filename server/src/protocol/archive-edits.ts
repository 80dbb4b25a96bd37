import type { Target } from './editors';
import type { Request } from './message';

export interface AddedFile {
  readonly file: string;
  /** What the file held when it was added. */
  readonly copy: string;
}

/** Positions are those of the members after all earlier edits. */
export type ArchiveEdit =
  | { readonly kind: 'add'; readonly files: readonly AddedFile[] }
  | { readonly kind: 'replace'; readonly position: number; readonly with: AddedFile }
  | { readonly kind: 'delete'; readonly positions: readonly number[] }
  | { readonly kind: 'move'; readonly positions: readonly number[]; readonly by: -1 | 1 };

/** An edit before the user has chosen its files. */
export type EditRequest =
  | { readonly kind: 'add' }
  | { readonly kind: 'replace'; readonly position: number }
  | Extract<ArchiveEdit, { kind: 'delete' | 'move' }>;

/** What the archive editor's actions have the extension run. */
export const ARCHIVE_COMMANDS = { edit: 'binlens.archive.edit', extract: 'binlens.archive.extract' };

/** Writes the edited archive with a new index. The result is the warnings. */
export const saveArchiveRequest: Request<{ target: Target; destination: string }, string[]> = {
  method: 'binlens/archive/save',
};

export interface ExtractParams {
  readonly target: Target;
  readonly positions: readonly number[];
  readonly folder: string;
  readonly overwrite: boolean;
}

export interface ExtractResult {
  readonly written: readonly string[];
  readonly existing: readonly string[];
}

/** Unless told to overwrite, it writes nothing where some of the files exist, and names those. */
export const extractMembersRequest: Request<ExtractParams, ExtractResult> = {
  method: 'binlens/archive/extract',
};
