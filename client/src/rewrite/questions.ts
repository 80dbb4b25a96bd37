// What each command asks before its action can be previewed. An answer of undefined means that the user gave up.
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type {
  RewriteAction,
  ActionName,
  FileOutline,
  RowSelection,
  SectionChoice,
  SymbolQuery,
} from '../../../server/src/protocol/rewrite';
import { type ValueItem, pickOne, pickSections, pickSymbols } from './pickers';
import type { Rewrites } from './rewrites';

export interface Question {
  readonly title: string;
  readonly action: ActionName;
  /** Whether the input need not be an object file. */
  readonly takesAnyFile?: boolean;
  /** The kind of rows that can be selected in an editor instead of in the action's picker. */
  readonly rows?: { readonly noun: RowSelection['noun']; readonly many: boolean };
  ask(context: QuestionContext): Promise<RewriteAction | undefined> | RewriteAction;
}

export interface QuestionContext {
  readonly rewrites: Rewrites;
  /** The action's title and the file's name. */
  readonly title: string;
  readonly path: string;
  readonly outline: FileOutline;
  /** Sections or symbols that were chosen in an editor, so that no picker is needed. */
  readonly names: readonly string[];
}

const EMBED_TARGETS: Readonly<Record<string, string>> = {
  'elf64-x86-64': 'x86-64',
  'elf64-littleaarch64': 'AArch64',
  'elf32-littlearm': '32-bit Arm, Cortex-M',
  'elf32-littleriscv': '32-bit RISC-V',
  'elf64-littleriscv': '64-bit RISC-V',
  'elf32-i386': '32-bit x86',
  'elf64-powerpcle': '64-bit PowerPC, little-endian',
  'elf32-powerpc': '32-bit PowerPC',
  'elf32-tradlittlemips': '32-bit MIPS, little-endian',
  'elf32-tradbigmips': '32-bit MIPS, big-endian',
  'elf64-loongarch': '64-bit LoongArch',
  'elf64-s390': 'IBM Z',
};

/** Each entry is registered as the command `binlens.rewrite.ACTION`. */
export const QUESTIONS: readonly Question[] = [
  { title: 'Strip', action: 'strip', ask: askStripLevel },
  { title: 'Split Debug Info', action: 'splitDebugInfo', ask: () => ({ action: 'splitDebugInfo' }) },
  {
    title: 'Compress Debug Sections',
    action: 'compressDebugSections',
    ask: ({ title }) =>
      pickOne<RewriteAction>(title, 'Choose the compression', [
        {
          label: 'zlib',
          description: 'every debugger and linker reads it',
          value: { action: 'compressDebugSections', compression: 'zlib' },
        },
        {
          label: 'zstd',
          description: 'smaller and quicker, for recent tools',
          value: { action: 'compressDebugSections', compression: 'zstd' },
        },
      ]),
  },
  {
    title: 'Decompress Debug Sections',
    action: 'decompressDebugSections',
    ask: () => ({ action: 'decompressDebugSections' }),
  },
  {
    title: 'Convert',
    action: 'convert',
    ask: ({ title }) =>
      pickOne<RewriteAction>(title, 'Choose the format', [
        { label: 'Raw binary', description: '.bin', value: { action: 'convert', format: 'binary' } },
        { label: 'Intel HEX', description: '.hex', value: { action: 'convert', format: 'ihex' } },
        {
          label: 'Intel HEX, linear records only',
          description: 'for flashers that refuse record types 02 and 03',
          value: { action: 'convert', format: 'ihex', linearRecords: true },
        },
        { label: 'Motorola S-record', description: '.srec', value: { action: 'convert', format: 'srec' } },
      ]),
  },
  {
    title: 'Embed File as Object',
    action: 'embed',
    takesAnyFile: true,
    ask: ({ title }) =>
      pickOne<RewriteAction>(
        title,
        'Choose the processor that the object is for',
        Object.entries(EMBED_TARGETS).map(([target, label]) => ({
          label,
          description: target,
          value: { action: 'embed', target },
        })),
      ),
  },
  {
    title: 'Remove Sections',
    action: 'removeSections',
    rows: { noun: 'section', many: true },
    async ask({ title, outline, names }) {
      const sections = names.length > 0 ? [...names] : await pickSections(title, outline.sections, true);
      return sections && { action: 'removeSections', sections };
    },
  },
  {
    title: 'Dump Section',
    action: 'dumpSection',
    rows: { noun: 'section', many: false },
    async ask(context) {
      const section = await askSection(context, ({ hasContents }) => hasContents);
      return section === undefined ? undefined : { action: 'dumpSection', section };
    },
  },
  {
    title: 'Add Section',
    action: 'addSection',
    ask: async (context) => withContents(context, 'addSection', await askNewSectionName(context, '')),
  },
  {
    title: 'Update Section',
    action: 'updateSection',
    rows: { noun: 'section', many: false },
    ask: async (context) =>
      withContents(context, 'updateSection', await askSection(context, ({ hasContents }) => hasContents)),
  },
  {
    title: 'Rename Section',
    action: 'renameSection',
    rows: { noun: 'section', many: false },
    async ask(context) {
      const section = await askSection(context, () => true);
      const to = section && (await askNewSectionName(context, section));
      return to ? { action: 'renameSection', section, to } : undefined;
    },
  },
  {
    title: 'Rename Symbol',
    action: 'renameSymbol',
    rows: { noun: 'symbol', many: false },
    async ask(context) {
      const [symbol] = (await askSymbols(context, 'all', false)) ?? [];
      const to = symbol && (await askText(context, 'The new name, as the linker spells it', symbol));
      return to ? { action: 'renameSymbol', symbol, to } : undefined;
    },
  },
  bindingQuestion('Localize Symbols', 'localizeSymbols', 'global'),
  bindingQuestion('Globalize Symbols', 'globalizeSymbols', 'local'),
  bindingQuestion('Weaken Symbols', 'weakenSymbols', 'strong'),
  {
    title: 'Run objcopy',
    action: 'objcopy',
    takesAnyFile: true,
    async ask(context) {
      const prompt = "objcopy's options, without the input and the output, such as: -R .comment --strip-debug";
      const args = await askText(context, prompt, context.rewrites.lastObjcopyArguments);
      return args ? { action: 'objcopy', args: (context.rewrites.lastObjcopyArguments = args) } : undefined;
    },
  },
];

function askStripLevel({ title, outline: { formats } }: QuestionContext): Promise<RewriteAction | undefined> {
  const levels: ValueItem<RewriteAction>[] = [
    {
      label: 'All',
      description: 'symbols and debug info: for a finished program',
      value: { action: 'strip', level: 'all' },
    },
    { label: 'Debug', description: 'debug info only', value: { action: 'strip', level: 'debug' } },
  ];
  if (!formats.includes('wasm')) {
    const description = 'debug info, and the symbols that linking does not need';
    levels.push({ label: 'Unneeded', description, value: { action: 'strip', level: 'unneeded' } });
  }
  return pickOne(title, 'Choose what to remove', levels);
}

function bindingQuestion(
  title: string,
  action: Extract<RewriteAction, { symbols: string[] }>['action'],
  among: SymbolQuery['among'],
): Question {
  return {
    title,
    action,
    rows: { noun: 'symbol', many: true },
    async ask(context) {
      const symbols = await askSymbols(context, among, true);
      return symbols && { action, symbols };
    },
  };
}

async function askSymbols(
  { rewrites, title, path, names }: QuestionContext,
  among: SymbolQuery['among'],
  many: boolean,
): Promise<string[] | undefined> {
  return names.length > 0 ? [...names] : pickSymbols(rewrites.server, title, { path, among }, many);
}

async function askSection(
  { title, outline, names }: QuestionContext,
  fits: (section: SectionChoice) => boolean,
): Promise<string | undefined> {
  return names[0] ?? (await pickSections(title, outline.sections.filter(fits), false))?.[0];
}

function askNewSectionName(context: QuestionContext, initial: string): Thenable<string | undefined> {
  const isMachO = context.outline.formats.includes('macho');
  const prompt = isMachO ? 'The new name, as SEGMENT,SECTION' : 'The new name of the section';
  return askText(context, prompt, initial, (name) => {
    if (isMachO && !/^[^,]{1,16},[^,]{1,16}$/.test(name))
      return 'Write SEGMENT,SECTION, each of at most 16 characters.';
    if (name === initial || !context.outline.sections.some((section) => section.name === name)) return undefined;
    return { message: 'A section has this name already.', severity: vscode.InputBoxValidationSeverity.Warning };
  });
}

function askText(
  { title }: QuestionContext,
  prompt: string,
  value: string,
  validateInput?: vscode.InputBoxOptions['validateInput'],
): Thenable<string | undefined> {
  return vscode.window.showInputBox({ title, prompt, value, validateInput, ignoreFocusOut: true });
}

async function withContents(
  { path }: QuestionContext,
  action: 'addSection' | 'updateSection',
  section: string | undefined,
): Promise<RewriteAction | undefined> {
  if (!section) return undefined;
  const defaultUri = vscode.Uri.file(dirname(path));
  const [contents] =
    (await vscode.window.showOpenDialog({ title: `Contents of ${section}`, openLabel: 'Choose', defaultUri })) ?? [];
  return contents && { action, section, contents: contents.fsPath };
}
