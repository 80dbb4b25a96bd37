// Types and template arguments.
import { BUILTIN_NAMES, NAMES_AFTER_D } from '../builtin-names';
import { reject } from '../rejection';
import { expression, literal } from './expressions';
import { name, substitution } from './names';
import type { GnuParser } from './parser';
import { type Branch, type Node, node, sequence } from './tree';

const BUILTIN_TYPES = new Map([
  ...Object.entries(BUILTIN_NAMES),
  ...Object.entries({ ...NAMES_AFTER_D, n: 'decltype(nullptr)' }).map(
    ([letter, text]) => [`D${letter}`, text] as const,
  ),
]);
const CV_QUALIFIERS: Readonly<Record<string, string>> = { r: ' restrict', V: ' volatile', K: ' const' };
const FUNCTION_TYPE = /(?=[rVK]*(D[oOwx]|F))/y;

export function type(p: GnuParser): Node {
  const builtin = p.match(/[a-jl-ostv-z]|D[defhisuacn]/y);
  if (builtin) return BUILTIN_TYPES.get(builtin) ?? reject();
  const float = p.match(/DF\d+[_x]/y);
  if (float) return `_Float${float.slice(2).replace('_', '')}`;
  p.enter();
  if (!p.sees('S') || p.sees('St')) return p.leave(p.remember(compoundType(p)));
  const earlier = substitution(p);
  return p.leave(p.sees('I') ? p.remember(node('template', earlier, templateArguments(p))) : earlier);
}

/** The qualifiers of a function, which are printed from the last to the first. */
export function qualifiers(p: GnuParser): Node {
  const found: Node[] = [];
  for (let code; (code = p.match(/[rVK]|D[oOwx]/y));) {
    if (code === 'Do') found.push(' noexcept');
    else if (code === 'DO') found.push(sequence(' noexcept(', p.closed(expression(p)), ')'));
    else if (code === 'Dw') found.push(sequence(' throw(', p.closed(parameters(p)), ')'));
    else found.push(CV_QUALIFIERS[code] ?? ' transaction_safe');
  }
  return found.length === 0 ? '' : sequence(...found.reverse());
}

export function withReferenceQualifier(p: GnuParser, others: Node): Node {
  return p.accept('R') ? sequence(others, ' &') : p.accept('O') ? sequence(others, ' &&') : others;
}

export function parameters(p: GnuParser): Branch {
  const types: Node[] = [];
  do types.push(type(p));
  while (p.match(/(?=$|\.|[RO]?E)/y) === undefined);
  return node('list', ...(types.length === 1 && types[0] === 'void' ? [] : types));
}

export function templateParameter(p: GnuParser): Node {
  p.expect('T');
  return node('parameter', String(p.index()));
}

/** Reads arguments from their opening `I` or `J`. */
export function templateArguments(p: GnuParser): Branch {
  const { lastName } = p;
  p.next();
  p.enter();
  const list = p.listUntil('E', templateArgument);
  p.lastName = lastName;
  return p.leave(list);
}

export function templateArgument(p: GnuParser): Node {
  if (p.accept('X')) return p.closed(expression(p));
  if (p.sees('L')) return literal(p);
  return p.sees('I') || p.sees('J') ? templateArguments(p) : type(p);
}

function compoundType(p: GnuParser): Node {
  if (p.match(FUNCTION_TYPE) !== undefined) return functionType(p);
  const cv = p.match(/[rVK]+/y);
  if (cv) return [...cv].reduceRight((inner, letter) => node('qualified', inner, CV_QUALIFIERS[letter]), type(p));
  if (p.sees('T')) return parameterType(p);
  if (p.accept('P')) return node('pointer', type(p), '*');
  if (p.accept('R')) return node('reference', type(p), '&');
  if (p.accept('O')) return node('reference', type(p), '&&');
  if (p.accept('C')) return node('qualified', type(p), ' _Complex');
  if (p.accept('G')) return node('qualified', type(p), ' _Imaginary');
  if (p.accept('u')) return p.identifier();
  if (p.accept('Dp')) return node('expansion', type(p));
  if (p.match(/D[Tt]/y)) return sequence('decltype (', p.closed(expression(p)), ')');
  if (p.accept('M')) {
    const owner = type(p);
    return node('member pointer', type(p), owner);
  }
  if (p.accept('A')) {
    const size = dimension(p);
    return node('array', type(p), size);
  }
  if (p.accept('Dv')) {
    p.accept('_');
    const size = dimension(p);
    return node('qualified', type(p), sequence(' __vector(', size, ')'));
  }
  if (p.match(/U(?=\d)/y)) {
    const vendor = p.identifier();
    const qualifier = p.sees('I') ? node('template', vendor, templateArguments(p)) : vendor;
    return node('qualified', type(p), sequence(' ', qualifier));
  }
  return name(p);
}

function dimension(p: GnuParser): Node {
  const size = p.match(/\d+|(?=_)/y) ?? expression(p);
  p.expect('_');
  return size;
}

function functionType(p: GnuParser): Node {
  const leading = qualifiers(p);
  p.expect('F');
  p.accept('Y');
  const [result, list] = [type(p), parameters(p)];
  return p.closed(node('function', result, list, withReferenceQualifier(p, leading)));
}

function parameterType(p: GnuParser): Node {
  const parameter = templateParameter(p);
  if (!p.sees('I')) return parameter;
  if (p.isInConversion) {
    // These arguments are the operator's, unless another list follows.
    const [start, known] = [p.at, p.substitutions.length];
    templateArguments(p);
    const hasSecondList = p.sees('I');
    p.at = start;
    p.substitutions.length = known;
    if (!hasSecondList) return parameter;
  }
  return node('template', p.remember(parameter), templateArguments(p));
}
