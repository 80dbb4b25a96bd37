// The symbols of a module's top-level assembly, for bitcode that stores no symbol table.
import { asByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { SymbolFlag } from '../symbol-table';
import {
  type AssemblySyntax,
  readStatements,
  splitOperands,
  type Statement,
  STRING,
  unquote,
} from './assembly-statements';
import type { IrModule } from './module';
import type { IrSymbol } from './symbols';
import { parseTriple } from './triple';

interface SymbolState {
  defined: boolean;
  binding: 'global' | 'weak' | undefined;
}

const DEFINITIONS = /^(:|\.(set|equ|equiv|thumb_set|comm|common))$/;
const DATA = /^\.(byte|short|value|hword|half|int|long|word|quad|xword|dword|[248]byte|dc(\.[abwl])?|lazy_reference)$/;
const X86_PREFIX = /^(lock|rep\w*|notrack|data(16|32)|addr(16|32)|rex64|[c-gs]s|xacquire|xrelease)$/;
/** Names in an expression. Numbers, registers, relocation specifiers and characters are matched only to be skipped. */
const TERM = new RegExp(
  String.raw`[%@\d][\w.]*|:\w+:|\{[^{}]*\}|'\\?.'|([A-Za-z_.\x80-\xff][\w.$\x80-\xff]*|${STRING})`,
  'g',
);
/** Instructions whose last operand is an address, on machines whose registers look like symbols. */
const ADDRESS_LAST = /^(b|b\.\w+|bl|cbn?z|tbn?z|adrp?|call|tail|j|jal|la|lla|brasl|larl|jg)$/;
const RELOCATED_NAME = /(?::\w+:|%\w+\(|=)([A-Za-z_.][\w.$]*)|(?<![\w.$])([A-Za-z_.][\w.$]*)@/g;

/** Returns the symbols in the order of their first mention. `values` are the module's other symbols. */
export function symbolsOfAssembly(module: IrModule, values: readonly IrSymbol[], file: string): IrSymbol[] {
  if (module.assembly === '') return [];
  const { architecture, platform } = parseTriple(module.triple);
  const recorder = new SymbolRecorder(architecture === 'x86_64' || architecture === 'i386');
  for (const statement of readStatements(module.assembly, syntaxOf(architecture, platform === 'darwin'), file)) {
    recorder.record(statement);
  }
  recorder.addVersions(values);
  return [...recorder.symbols].map(([name, state]) => ({
    name: asByteString(name),
    flags: flagsOf(state),
    executable: true,
    global: undefined,
  }));
}

class SymbolRecorder {
  readonly symbols = new Map<string, SymbolState>();
  private readonly versions: [target: string, alias: string][] = [];
  private isIntelSyntax = false;

  constructor(private readonly isX86: boolean) {}

  record({ operation, operands }: Statement): void {
    if (DATA.test(operation)) return this.mentionAll(operands);
    const list = splitOperands(operands);
    const [first, second = '', third] = list.map(unquote);
    if (DEFINITIONS.test(operation)) {
      // `.set` also chooses the assembler's modes on MIPS, and a number is a temporary label.
      if (/^(\d+|\.)$/.test(first) || (operation === '.set' && second === '')) return;
      this.mention(first).defined = true;
      if (!operation.startsWith('.comm')) this.mentionAll(list[1] ?? '');
    } else if (operation === '.zerofill' && third) this.mention(third).defined = true;
    else if (operation === '.weak') list.forEach((name) => (this.mention(unquote(name)).binding = 'weak'));
    else if (/^\.globa?l$/.test(operation)) list.forEach((name) => (this.mention(unquote(name)).binding ??= 'global'));
    else if (operation === '.symver') this.versions.push([first, second]);
    else if (/^\.(intel|att)_syntax$/.test(operation)) this.isIntelSyntax = operation === '.intel_syntax';
    else if (!operation.startsWith('.')) this.recordInstruction(operation, operands);
  }

  /** A versioned name is bound and defined as its target is, in the assembly or else in the IR. */
  addVersions(values: readonly IrSymbol[]): void {
    const flagsByName = new Map<string, number>(values.map(({ name, flags }) => [name, flags]));
    for (const [target, alias] of this.versions) {
      const own = this.mention(target);
      const flags = flagsByName.get(target);
      const defined = own.defined || (flags !== undefined && !(flags & SymbolFlag.Undefined));
      const binding = own.binding ?? bindingOf(flags ?? 0);
      if (defined || binding) this.symbols.set(alias.replace('@@@', defined ? '@@' : '@'), { defined, binding });
    }
  }

  /** Only AT&T's syntax marks every register, so elsewhere a name counts where it can be nothing but a symbol. */
  private recordInstruction(mnemonic: string, operands: string): void {
    if (this.isX86 && !this.isIntelSyntax) {
      const isPrefixed = mnemonic === '' || X86_PREFIX.test(mnemonic);
      return this.mentionAll(isPrefixed ? operands.replace(/^(\{\w+\}\s*)?\w+/, '') : operands);
    }
    if (this.isX86) return;
    const last = splitOperands(operands).at(-1)!;
    if (ADDRESS_LAST.test(mnemonic) && !/^(\$\w+|[a-z]\d+|ra)$/.test(last)) return this.mentionAll(last);
    for (const [, prefixed, suffixed] of operands.matchAll(RELOCATED_NAME)) this.mentionAll(prefixed ?? suffixed);
  }

  private mentionAll(expression: string): void {
    // ARM writes a relocation specifier in parentheses after the name.
    for (const [, name] of expression.replace(/(?<=\w)\((GOT|PLT|TLS|target)\w*\)/gi, '').matchAll(TERM)) {
      if (name !== undefined && name !== '.') this.mention(unquote(name));
    }
  }

  private mention(name: string): SymbolState {
    return getOrCreate(this.symbols, name, () => ({ defined: false, binding: undefined }));
  }
}

function bindingOf(flags: number): SymbolState['binding'] {
  return flags & SymbolFlag.Weak ? 'weak' : flags & SymbolFlag.Global ? 'global' : undefined;
}

/** These are the flags that LLVM stores, in which a weak reference is not global. */
function flagsOf({ defined, binding }: SymbolState): number {
  if (!defined) return SymbolFlag.Undefined | (binding === 'weak' ? SymbolFlag.Weak : SymbolFlag.Global);
  return (binding ? SymbolFlag.Global : 0) | (binding === 'weak' ? SymbolFlag.Weak : 0);
}

function syntaxOf(architecture: string, isDarwin: boolean): AssemblySyntax {
  if (architecture.startsWith('aarch64')) {
    return isDarwin ? { comment: ';', separator: '%%' } : { comment: '//', separator: ';' };
  }
  if (/^(avr|msp430|amdgcn)/.test(architecture)) return { comment: ';', separator: '\n' };
  const comment = /^(arm|thumb)/.test(architecture) ? '@' : architecture.startsWith('sparc') ? '!' : '#';
  return { comment: architecture === 'hexagon' ? '//' : comment, separator: ';' };
}
