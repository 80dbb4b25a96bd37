// Whole symbols: functions, variables, and the tables, guards and thunks that the compiler adds.
import { reject } from '../rejection';
import { inScopes, symbolName, typeName } from './names';
import type { MsvcParser } from './parser';
import { qualifierWords } from './printer';
import { stringLiteral } from './string-literals';
import { type MsvcSymbol, identifier, qualified, type QualifiedName, type Printable } from './tree';
import { callingConvention, cvQualifiers, functionType, pointerQualifiers, resultType, type } from './types';

const ACCESS = ['private: ', 'protected: ', 'public: '];
const THUNK = '[thunk]: ';
const SPECIAL_CODE = /\?(_[789ABCPS]|_R[0-4]|__[EFJ])/y;
const HASHED_NAME = /\?\?@[^@]*@(\?\?_R4@)?/y;
const STORAGE_CLASS = /[0-4]/y;
/** Each access level has eight letters: a near and a far one for plain, static, virtual and thunk. */
const MEMBER_CODES = 'ABCDEFGHIJKLMNOPQRSTUVWX';
const MEMBER_KINDS = ['plain', 'static', 'virtual', 'thunk'] as const;

const SPECIAL_SYMBOLS: Readonly<Record<string, ((p: MsvcParser) => MsvcSymbol) | undefined>> = {
  _7: (p) => table(p, "`vftable'"),
  _8: (p) => table(p, "`vbtable'"),
  _S: (p) => table(p, "`local vftable'"),
  _R4: (p) => table(p, "`RTTI Complete Object Locator'"),
  _9: virtualCallThunk,
  _B: (p) => guard(p, "`local static guard'"),
  __J: (p) => guard(p, "`local static thread guard'"),
  _C: (p) => bare([identifier(stringLiteral(p))]),
  _R0: (p) => typeDescriptor(p, "`RTTI Type Descriptor'", '@8'),
  _R1: baseClassDescriptor,
  _R2: (p) => untypedData(p, "`RTTI Base Class Array'"),
  _R3: (p) => untypedData(p, "`RTTI Class Hierarchy Descriptor'"),
  __E: (p) => initializer(p, '`dynamic initializer for '),
  __F: (p) => initializer(p, '`dynamic atexit destructor for '),
};

export function symbol(p: MsvcParser): MsvcSymbol {
  p.enter();
  // A name that is too long is replaced by its MD5 hash.
  const hashed = p.match(HASHED_NAME);
  if (hashed !== undefined) return p.leave(bare([identifier(hashed)]));
  if (p.accept('.')) return p.leave(typeDescriptor(p, "`RTTI Type Descriptor Name'", ''));
  p.expect('?');
  const special = p.match(SPECIAL_CODE);
  return p.leave(special === undefined ? declaration(p) : (SPECIAL_SYMBOLS[special.slice(1)]?.(p) ?? reject()));
}

function declaration(p: MsvcParser): MsvcSymbol {
  const name = symbolName(p);
  const storage = p.match(STORAGE_CLASS);
  const result = storage === undefined ? functionSymbol(p, name) : variable(p, name, Number(storage));
  const last = name.at(-1)!;
  if (last.role === 'conversion') last.target = (result.type?.kind === 'function' && result.type.result) || reject();
  return result;
}

function variable(p: MsvcParser, name: QualifiedName, storage: number): MsvcSymbol {
  const declared = type(p);
  if (declared.kind === 'pointer') {
    declared.qualifiers |= pointerQualifiers(p);
    declared.target.qualifiers |= cvQualifiers(p);
    if (declared.owner) typeName(p);
  } else {
    declared.qualifiers = cvQualifiers(p);
  }
  const access: string | undefined = ACCESS[storage];
  return { kind: 'declaration', name, isVariable: true, type: declared, access, memberType: access && 'static ' };
}

function functionSymbol(p: MsvcParser, name: QualifiedName): MsvcSymbol {
  const linkage = p.accept('$$J0') ? 'extern "C" ' : '';
  const code = p.next();
  if (code === '9') return { ...bare(name), memberType: 'extern "C" ' };
  if (code === 'Y' || code === 'Z') return { ...bare(name), memberType: linkage, type: functionType(p, false) };
  if (code === '$') return displacementThunk(p, name, linkage);

  const place = MEMBER_CODES.indexOf(code);
  const access = ACCESS[place >> 3] ?? reject();
  const kind = MEMBER_KINDS[(place & 7) >> 1];
  if (kind !== 'thunk') {
    const memberType = (kind === 'plain' ? '' : `${kind} `) + linkage;
    return { ...bare(name), access, memberType, type: functionType(p, kind !== 'static') };
  }
  const suffix = `\`adjustor{${BigInt.asUintN(32, p.signed())}}'`;
  // LLVM does not call a private adjustor virtual.
  const memberType = (access === ACCESS[0] ? '' : 'virtual ') + linkage;
  return { ...bare(name), prefix: THUNK, access, memberType, suffix, type: functionType(p, true) };
}

function displacementThunk(p: MsvcParser, name: QualifiedName, linkage: string): MsvcSymbol {
  const isExtended = p.accept('R');
  const access = ACCESS['012345'.indexOf(p.next()) >> 1] ?? reject();
  const offsets = Array.from({ length: isExtended ? 3 : 1 }, () => BigInt.asIntN(32, p.signed()));
  const suffix = `\`vtordisp${isExtended ? 'ex' : ''}{${offsets.join(', ')}, ${BigInt.asUintN(32, p.signed())}}'`;
  const memberType = `virtual ${linkage}`;
  return { ...bare(name), prefix: THUNK, access, memberType, suffix, type: functionType(p, true) };
}

function bare(name: QualifiedName): MsvcSymbol {
  return { kind: 'declaration', name };
}

function table(p: MsvcParser, title: string): MsvcSymbol {
  const name = inScopes(p, identifier(title));
  if (!p.accept('6')) p.expect('7');
  const qualifiers = qualifierWords(cvQualifiers(p));
  const bases: Printable[] = [];
  while (!p.accept('@')) bases.push(bases.length === 0 ? '{for `' : "'s `", qualified(typeName(p)));
  return { ...bare(name), prefix: qualifiers && `${qualifiers} `, suffix: bases.length === 0 ? '' : [bases, "'}"] };
}

function virtualCallThunk(p: MsvcParser): MsvcSymbol {
  const scopes = inScopes(p, identifier('')).slice(0, -1);
  p.expect('$B');
  const name = [...scopes, identifier(`\`vcall'{${p.unsigned()}, {flat}}`)];
  p.expect('A');
  return { ...bare(name), prefix: THUNK, convention: callingConvention(p) };
}

function guard(p: MsvcParser, title: string): MsvcSymbol {
  const name = inScopes(p, identifier(title));
  if (!p.accept('4IA')) p.expect('5');
  const index = p.atEnd ? 0n : BigInt.asUintN(32, p.unsigned());
  return { ...bare(name), suffix: index === 0n ? '' : `{${index}}` };
}

function typeDescriptor(p: MsvcParser, title: string, ending: string): MsvcSymbol {
  const described = resultType(p);
  p.expect(ending);
  return p.atEnd ? { ...bare([identifier(title)]), isVariable: true, type: described } : reject();
}

function baseClassDescriptor(p: MsvcParser): MsvcSymbol {
  const unsigned = (): bigint => BigInt.asUintN(32, p.unsigned());
  const fields = [unsigned(), BigInt.asIntN(32, p.signed()), unsigned(), unsigned()];
  const name = inScopes(p, identifier(`\`RTTI Base Class Descriptor at (${fields.join(', ')})'`));
  p.accept('8');
  return bare(name);
}

function untypedData(p: MsvcParser, title: string): MsvcSymbol {
  const name = inScopes(p, identifier(title));
  p.expect('8');
  return bare(name);
}

function initializer(p: MsvcParser, phrase: string): MsvcSymbol {
  const isStaticMember = p.accept('?');
  const subject = declaration(p);
  if (!subject.isVariable) {
    return isStaticMember ? reject() : { ...subject, name: [identifier([phrase, "'", qualified(subject.name), "''"])] };
  }
  // Older versions of clang left out the question mark and one of the terminators.
  p.expect(isStaticMember ? '@@' : '@');
  return functionSymbol(p, [identifier([phrase, '`', subject, "''"])]);
}
