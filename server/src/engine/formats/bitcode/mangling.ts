import { alignUp, asByteString, type ByteString } from '../../bytes';
import { CallingConvention, TypeCode } from './constants';
import type { GlobalValue, IrModule } from './module';
import { readTypes, type TypeRecord } from './values';

/** The prefix of private symbols for each mangling style, which is the letter after `m:` in the data layout. */
const PRIVATE_PREFIXES: Record<string, string> = { e: '.L', l: 'L#', m: '$', o: 'L', w: '.L', x: 'L', a: 'L..' };
/** A name that starts with this character is not mangled. */
const VERBATIM = '\x01';

/** Gives a module's values the names that they will have in an object file for its target. */
export class Mangler {
  private readonly style: string;
  private types: TypeRecord[] | undefined;

  constructor(private readonly module: IrModule) {
    this.style = /(?:^|-)m:(.)/.exec(module.dataLayout)?.[1] ?? '';
  }

  /** `name` is the value's own name, or the one generated for an unnamed value. */
  nameOf(global: GlobalValue, name: string): ByteString {
    return asByteString((global.dllImport ? '__imp_' : '') + this.decorate(global, name));
  }

  private decorate(global: GlobalValue, name: string): string {
    const { style } = this;
    if (name.startsWith(VERBATIM)) return name.slice(1);
    const scope = global.linkage === 'private' ? (PRIVATE_PREFIXES[style] ?? '') : '';
    if (name.startsWith('?') && (style === 'x' || style === 'w')) return scope + name;

    const convention = global.callingConvention;
    if (convention === CallingConvention.X86_VECTORCALL) return scope + name + this.argumentSuffix(global, '@@');
    if (style === 'x' && convention === CallingConvention.X86_STDCALL)
      return `${scope}_${name}${this.argumentSuffix(global, '@')}`;
    if (style === 'x' && convention === CallingConvention.X86_FASTCALL)
      return `${scope}@${name}${this.argumentSuffix(global, '@')}`;
    return scope + (style === 'o' || style === 'x' ? '_' : '') + name;
  }

  /** Microsoft's conventions put the size of the arguments in the name. */
  private argumentSuffix({ typeId }: GlobalValue, separator: string): string {
    const types = (this.types ??= readTypes(this.module));
    const declared = types[typeId];
    const signature = declared?.code === TypeCode.POINTER ? types[declared.operands[0]] : declared;
    const [variadic, , ...parameters] = signature?.operands ?? [];
    if (variadic && parameters.length > 0) return '';
    const slot = /(?:^|-)p0?:32/.test(this.module.dataLayout) ? 4 : 8;
    const scalarSize = (type: TypeRecord | undefined): number => {
      if (type?.code === TypeCode.INTEGER) return type.operands[0] / 8;
      return type?.code === TypeCode.DOUBLE ? 8 : type?.code === TypeCode.FLOAT ? 4 : slot;
    };
    const sizeOf = (type: TypeRecord | undefined): number =>
      type?.code === TypeCode.VECTOR ? type.operands[0] * scalarSize(types[type.operands[1]]) : scalarSize(type);
    return separator + parameters.reduce((total, id) => total + alignUp(sizeOf(types[id]), slot), 0);
  }
}
