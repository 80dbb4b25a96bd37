import type { ByteString } from '../../../engine/bytes';
import type { Command } from '../../core';
import { type ParsedOptions, UsageError } from '../../../engine/arguments/options';
import { posixRegex } from '../../../engine/arguments/posix-regex';
import { wholeNumbers } from '../arguments';

const CLASS_ORDERS = ['none', 'name', 'size', 'padding', 'padding-pct', 'padding-imm', 'padding-pct-imm'] as const;

const OPTIONS = {
  all: { help: 'Print everything' },
  compilands: { help: 'List the modules' },
  lines: { help: "Print each module's source lines and their addresses" },
  types: { help: 'Print every category of type' },
  classes: { help: 'Print classes, structs and unions' },
  enums: { help: 'Print enums' },
  typedefs: { help: 'Print typedefs' },
  funcsigs: { help: 'Print function types' },
  pointers: { help: 'Print pointer types' },
  arrays: { help: 'Print array types' },
  vtshapes: { help: 'Print the shapes of vtables' },
  'module-syms': { help: "Print each module's symbols" },
  globals: { help: 'Print global functions and variables' },
  externals: { help: 'Print public symbols' },
  'with-name': { value: 'NAME', help: 'Print the symbols and types of exactly that name' },
  'injected-sources': { help: 'List the files that are stored in the PDB' },
  'injected-source-content': { help: 'Print their text too' },
  'class-definitions': { value: 'FORM', choices: ['all', 'layout', 'none'], help: 'How much of a class to print' },
  'class-order': { value: 'ORDER', choices: CLASS_ORDERS, help: 'Sort classes' },
  'class-recurse-depth': { value: 'N', help: 'Print only N levels of a class; 0 is all' },
  'sym-types': { value: 'KIND', choices: ['thunks', 'data', 'funcs', 'all'], help: 'Which symbols to print' },
  'symbol-order': { value: 'ORDER', choices: ['none', 'name', 'size'], help: 'Sort symbols' },
  'include-compilands': { value: 'REGEX', help: 'Only the modules that match' },
  'exclude-compilands': { value: 'REGEX', help: 'Leave out the modules that match' },
  'include-symbols': { value: 'REGEX', help: 'Only the symbols that match' },
  'exclude-symbols': { value: 'REGEX', help: 'Leave out the symbols that match' },
  'include-types': { value: 'REGEX', help: 'Only the types that match' },
  'exclude-types': { value: 'REGEX', help: 'Leave out the types that match' },
  'min-class-padding': { value: 'BYTES', help: 'Only classes with that much padding, in bases and members too' },
  'min-class-padding-imm': { value: 'BYTES', help: 'Only classes with that much padding of their own' },
  'min-type-size': { value: 'BYTES', help: 'Only types of at least that size' },
  'no-compiler-generated': { help: 'Leave out what the compiler and the linker made up' },
  'no-enum-definitions': { help: 'Print enums without their values' },
  'no-system-libs': { help: "Leave out the modules of Microsoft's libraries, and their symbols" },
  'load-address': { value: 'ADDRESS', help: 'Print addresses as they are in an image that is loaded there' },
  'color-output': { help: 'Use colour, or with =false do not (default: on a terminal)' },
  native: { help: 'No effect: DIA is never used' },
} as const;

type Name = keyof typeof OPTIONS;
export type ClassOrder = (typeof CLASS_ORDERS)[number];
export type SymbolClass = 'thunks' | 'data' | 'funcs';
export type NameFilter = (name: ByteString) => boolean;

export const PRETTY: Command<Name> = {
  overview: 'Print the types and symbols of a PDB as source code',
  usage: 'pretty [options] FILE...',
  options: OPTIONS,
};

const TYPE_CATEGORIES = ['enums', 'funcsigs', 'typedefs', 'arrays', 'pointers', 'vtshapes', 'classes'] as const;
export type TypeCategory = (typeof TYPE_CATEGORIES)[number];

const NUMERIC_OPTIONS = ['class-recurse-depth', 'min-class-padding', 'min-class-padding-imm', 'min-type-size'] as const;

const GENERATED = {
  compilands: /^\* (Linker|CIL)\b.*\*$/,
  types: /__vc_attributes|^_s_+(RTTI|Catchable|ThrowInfo)|^\$_(s_+RTTI|TypeDescriptor)|^_(PMD|TypeDescriptor)$/,
  symbols: /^\?\?_[7-9CEGR]|^\?\?__[EF]|`(dynamic |scalar del|vector |vbase |vftable|vbtable|RTTI)|^__(real|xmm|ymm)@/,
};
/** Matches the paths in which Microsoft builds and installs its libraries, and import modules. */
const SYSTEM_MODULE =
  /\\(vctools|binaries\\Intermediate|onecore|minkernel|Windows Kits|Microsoft SDKs|VC\\(Tools\\MSVC|lib|atlmfc))\\|^Import:|\.dll$/i;

export class PrettySettings {
  readonly categories: readonly TypeCategory[];
  readonly compilands: NameFilter;
  readonly symbols: NameFilter;
  readonly types: NameFilter;
  /** Whether `types` can reject anything. If it cannot, the cost of spelling each type is avoided. */
  readonly filtersTypes: boolean;
  readonly loadAddress: bigint;

  constructor(readonly options: ParsedOptions<Name>) {
    this.categories = TYPE_CATEGORIES.filter((name) => this.wants('types') || options.flag(name));
    this.compilands = this.filter('compilands');
    this.symbols = this.filter('symbols');
    this.types = this.filter('types');
    this.filtersTypes = options.lastOf('include-types', 'exclude-types', 'no-compiler-generated') !== undefined;
    const address = options.value('load-address') ?? '0';
    if (!/^(0x[\da-f]+|\d+)$/i.test(address)) throw new UsageError(`--load-address takes a number, not '${address}'`);
    this.loadAddress = BigInt(address);
    // A malformed number is reported before anything is printed.
    for (const name of NUMERIC_OPTIONS) this.amount(name);
  }

  wants(part: 'compilands' | 'lines' | 'types' | 'module-syms' | 'globals' | 'externals'): boolean {
    return this.options.flag('all') || this.options.flag(part);
  }

  wantsSymbols(kind: SymbolClass): boolean {
    const kinds = this.options.values('sym-types');
    return kinds.length === 0 || kinds.includes('all') || kinds.includes(kind);
  }

  /** Returns the value of a numeric option, or 0 if it is not given. */
  amount(name: Name): number {
    return wholeNumbers(this.options, name).at(-1) ?? 0;
  }

  hidesAsSystem(module: { name: ByteString; objectName: ByteString } | undefined): boolean {
    const isSystem = module && (SYSTEM_MODULE.test(module.name) || SYSTEM_MODULE.test(module.objectName));
    return this.options.flag('no-system-libs') && isSystem === true;
  }

  /** An `--exclude` pattern takes precedence over an `--include` pattern. */
  private filter(what: keyof typeof GENERATED): NameFilter {
    const [included, excluded] = (['include', 'exclude'] as const).map((verb) =>
      this.options.values(`${verb}-${what}`).map((pattern) => posixRegex(pattern)),
    );
    if (this.options.flag('no-compiler-generated')) excluded.push(GENERATED[what]);
    return (name) =>
      (included.length === 0 || included.some((each) => each.test(name))) && !excluded.some((each) => each.test(name));
  }
}
