// Paths in this file are those of the server's file system.
import type { Notification, Request } from './message';

/** Returns a file's formats and sections. It fails for a file that cannot be rewritten. */
export const outlineRequest: Request<{ path: string }, FileOutline> = { method: 'binlens/rewrite/outline' };

export const symbolChoicesRequest: Request<SymbolQuery, SymbolChoices> = { method: 'binlens/rewrite/symbols' };

/** Says what an action would change. Nothing is written. */
export const prepareRequest: Request<PrepareParams, RewritePreview | GapWarning> = {
  method: 'binlens/rewrite/prepare',
};

/** Writes a prepared action's files. After a failure or a cancellation, none has changed. */
export const applyRequest: Request<ApplyParams, ApplyResult> = { method: 'binlens/rewrite/apply' };

export const discardNotification: Notification<{ id: string }> = { method: 'binlens/rewrite/discard' };

export const progressNotification: Notification<{ id: string; message: string }> = {
  method: 'binlens/rewrite/progress',
};

/** The changes that can be undone, newest first. */
export const historyRequest: Request<{ undoFolder: string }, UndoableChange[]> = { method: 'binlens/rewrite/history' };

export const undoRequest: Request<UndoParams, UndoResult> = { method: 'binlens/rewrite/undo' };

/** The client's command for rows that are selected in an editor. It takes the file's URI and a `RowSelection`. */
export const EDIT_ROWS_COMMAND = 'binlens.rewrite.rows';

export interface RowSelection {
  readonly noun: 'section' | 'symbol';
  readonly names: readonly string[];
}

export type RewriteFormat = 'elf' | 'macho' | 'coff' | 'wasm';

export const FORMAT_NAMES: Readonly<Record<RewriteFormat, string>> = {
  elf: 'ELF',
  macho: 'Mach-O',
  coff: 'COFF',
  wasm: 'WebAssembly',
};

/** A task in tasks.json has these same fields. */
export type RewriteAction =
  | { action: 'strip'; level?: 'all' | 'debug' | 'unneeded' }
  | { action: 'splitDebugInfo'; debugFile?: string }
  | { action: 'compressDebugSections'; compression?: 'zlib' | 'zstd' }
  | { action: 'decompressDebugSections' }
  | {
      action: 'convert';
      format: 'binary' | 'ihex' | 'srec';
      without?: string[];
      linearRecords?: boolean;
      allowGaps?: boolean;
    }
  | { action: 'embed'; target: string }
  | { action: 'removeSections'; sections: string[] }
  | { action: 'dumpSection'; section: string }
  | { action: 'addSection' | 'updateSection'; section: string; contents: string }
  | { action: 'renameSection'; section: string; to: string }
  | { action: 'renameSymbol'; symbol: string; to: string }
  | { action: 'localizeSymbols' | 'globalizeSymbols' | 'weakenSymbols'; symbols: string[] }
  | { action: 'objcopy'; args: string[] | string };

export type ActionName = RewriteAction['action'];

/** An action that is not listed applies to every format. */
const FORMATS_OF_ACTION: Readonly<Partial<Record<ActionName, readonly RewriteFormat[]>>> = {
  splitDebugInfo: ['elf', 'coff'],
  compressDebugSections: ['elf'],
  decompressDebugSections: ['elf'],
  convert: ['elf'],
  updateSection: ['elf', 'macho', 'coff'],
  renameSection: ['elf'],
  renameSymbol: ['elf', 'macho', 'coff'],
  localizeSymbols: ['elf', 'macho'],
  globalizeSymbols: ['elf', 'macho'],
  weakenSymbols: ['elf', 'macho'],
};

/** These actions make one file from one object, so they do not apply to an archive or a universal binary. */
const SINGLE_OBJECT_ACTIONS: readonly ActionName[] = ['splitDebugInfo', 'convert', 'dumpSection'];

/** Returns the reason why an action cannot be run on a file, or undefined if it can. */
export function whyUnsupported(action: ActionName, { formats, container }: FileOutline): string | undefined {
  const allowed = FORMATS_OF_ACTION[action] ?? formats;
  const refused = formats.find((format) => !allowed.includes(format));
  if (refused) {
    const names = allowed.map((format) => FORMAT_NAMES[format]);
    const hint = action === 'splitDebugInfo' && refused === 'macho' ? ' Run dsymutil, then strip it.' : '';
    return `This action applies to ${new Intl.ListFormat('en-GB').format(names)}, not to ${FORMAT_NAMES[refused]}.${hint}`;
  }
  const needsOne = container && SINGLE_OBJECT_ACTIONS.includes(action);
  return needsOne ? 'This action applies to a single object or program. Extract one first.' : undefined;
}

export interface FileOutline {
  /** An archive has its members' formats. */
  readonly formats: readonly RewriteFormat[];
  /** Whether it is an archive or a universal binary. */
  readonly container: boolean;
  /** Sections that share a name, as in the members of an archive, are merged into one entry. */
  readonly sections: readonly SectionChoice[];
}

export interface SectionChoice {
  /** The name as objcopy's options take it, such as `.text` or `__TEXT,__text`. */
  readonly name: string;
  readonly kind: string;
  readonly size: number;
  readonly hasContents: boolean;
}

export interface SymbolQuery {
  readonly path: string;
  /** `local` and `global` are defined symbols; `strong` are the global ones that are not weak. */
  readonly among: 'all' | 'local' | 'global' | 'strong';
  /** A part of the name, mangled or not. */
  readonly text: string;
}

export interface SymbolChoices {
  readonly symbols: readonly { readonly name: string; readonly demangled?: string; readonly binding: string }[];
  /** Whether more match than are listed. */
  readonly more: boolean;
}

export interface PrepareParams {
  /** The client chooses the ID, to tell this action's progress and preview from another's. */
  readonly id: string;
  readonly action: RewriteAction;
  /** Where the commands run. Other paths may be relative to it. */
  readonly cwd: string;
  readonly file: string;
  /** This is `file` for a change in place. The default is a name beside `file` that describes the action. */
  readonly output?: string;
  /** Lets a default name be that of an existing file, as a task needs on its second run. */
  readonly reuseNames?: boolean;
}

export interface RewritePreview {
  readonly kind: 'preview';
  /** The command lines, quoted for this system's shell, to be run in `cwd`. */
  readonly commands: readonly string[];
  readonly output: string;
  /** Whether the output is an edited copy of the input, and so could take its place. */
  readonly editsInput: boolean;
  readonly sizeBefore: number;
  readonly sizeAfter: number;
  /** The output and every other file to be written. */
  readonly files: readonly { readonly path: string; readonly size: number; readonly replaces: boolean }[];
  readonly differences: readonly Difference[];
  readonly warnings: readonly string[];
}

export interface Difference {
  readonly verb: 'Removes' | 'Adds' | 'Changes' | 'Holds' | 'Leaves out';
  readonly noun: 'section' | 'symbol';
  readonly count: number;
  /** At most the first few thousand. */
  readonly items: readonly { readonly name: string; readonly detail: string }[];
}

/** Warns that a raw image would consist mostly of the gap between its sections. Nothing has been prepared. */
export interface GapWarning {
  readonly kind: 'farApart';
  readonly size: number;
  /** Where the main part starts. Addresses are in hexadecimal. */
  readonly mainAddress: string;
  readonly strays: readonly { readonly name: string; readonly address: string }[];
  readonly sizeWithoutStrays: number;
}

export interface ApplyParams {
  readonly id: string;
  /** Where to keep the files that are replaced, and what to call the change. Without it, none are kept. */
  readonly undo?: { readonly folder: string; readonly title: string };
}

export interface ApplyResult {
  /** Undefined where nothing was replaced or kept. */
  readonly change?: UndoableChange;
}

export interface UndoableChange {
  readonly id: string;
  readonly title: string;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly paths: readonly string[];
}

export interface UndoParams {
  readonly undoFolder: string;
  /** The ID of the change to undo. */
  readonly id: string;
  /** Also replaces files that have changed again. */
  readonly force?: boolean;
}

export interface UndoResult {
  /** Files that no longer hold what the change wrote. If there are any, nothing was restored. */
  readonly changedSince: readonly string[];
}
