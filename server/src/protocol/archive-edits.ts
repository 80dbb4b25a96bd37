import type { EditorTarget } from './editors';
import type { Request } from './message';

export interface AddedFile {
  readonly file: string;
  /** The path of a copy that was made when the file was added. */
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

/** The extension's commands that the archive editor's actions run. */
export const ARCHIVE_COMMANDS = { edit: 'binlens.archive.edit', extract: 'binlens.archive.extract' };

/** Writes the edited archive with a new index. The result is the warnings. */
export const saveArchiveRequest: Request<{ target: EditorTarget; destination: string }, string[]> = {
  method: 'binlens/archive/save',
};

export interface ExtractParams {
  readonly target: EditorTarget;
  readonly positions: readonly number[];
  readonly folder: string;
  readonly overwrite: boolean;
}

export interface ExtractResult {
  readonly written: readonly string[];
  readonly existing: readonly string[];
}

/** Without `overwrite`, it writes nothing if any of the files exist, and returns their names. */
export const extractMembersRequest: Request<ExtractParams, ExtractResult> = {
  method: 'binlens/archive/extract',
};
