import { asByteString, type ByteString } from '../../engine/bytes';
import { withDemanglingCache } from '../../engine/demangle/cache';
import { demangleMsvc, demangleNonMsvc, SYMBOLIZER_MSVC_OPTIONS } from '../../engine/demangle/demangle';
import type { SymbolizedFrame } from '../../engine/symbolize/debug-info';
import type { SymbolizableModule } from '../../engine/symbolize/module';
import type { SymbolizerSettings } from './options';

/** Formats the names of functions and variables as the options ask. */
export class NameFormatter {
  private readonly demangleMangled = withDemanglingCache(demangleAsLlvm);

  constructor(private readonly settings: SymbolizerSettings) {}

  ofFunction({ name, linkageName }: SymbolizedFrame, module: SymbolizableModule | undefined): ByteString | undefined {
    const { functions } = this.settings;
    if (functions === 'none') return undefined;
    const formatted = this.format(functions === 'short' ? name : (linkageName ?? name), module);
    // With a PDB, LLVM prints an unknown name as nothing.
    return formatted ?? (module?.debugInfo?.format === 'pdb' ? '' : undefined);
  }

  format(name: ByteString | undefined, module?: SymbolizableModule): ByteString | undefined {
    if (name === undefined || !this.settings.demangle) return name;
    const result = this.demangle(name);
    const isWin32 = module?.object.platform === 'windows' && module.architecture === 'i386';
    return isWin32 && result === name && !name.startsWith('?') ? this.demangle(withoutConvention(name)) : result;
  }

  private demangle(name: ByteString): ByteString {
    const first = name[0];
    return first === '_' || first === '?' || first === '.' ? this.demangleMangled(name) : name;
  }
}

function demangleAsLlvm(name: ByteString): ByteString {
  if (name.startsWith('?')) return demangleMsvc(name, SYMBOLIZER_MSVC_OPTIONS) ?? name;
  if (!name.startsWith('.')) return demangleNonMsvc(name) ?? name;
  const rest = name.slice(1);
  return asByteString(`.${demangleNonMsvc(rest) ?? rest}`);
}

/** On 32-bit Windows a C name shows its calling convention: `_f`, `_f@8`, `@f@8` or `f@@8`. */
function withoutConvention(name: ByteString): ByteString {
  return asByteString(/^(.*)@@\d*$/.exec(name)?.[1] ?? name.replace(/@\d*$/, '').replace(/^[_@]/, ''));
}
