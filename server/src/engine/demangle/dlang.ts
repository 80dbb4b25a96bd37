// The few D names that LLVM demangles: `main`, `int` variables, and the symbols that the compiler adds.
import { asByteString, type ByteString, MAX_DEMANGLED_NAME_LENGTH, MAX_MANGLED_NAME_LENGTH } from '../bytes';
import { reject, rejected } from './rejection';
import { NameCursor } from './name-cursor';

const LENGTH = /\d+/y;
const BACK_REFERENCE = /Q[A-Z]*[a-z]/y;
const GENERATED = new Map([
  ['__init', 'initializer'],
  ['__vtbl', 'vtable'],
  ['__Class', 'ClassInfo'],
  ['__Interface', 'Interface'],
  ['__ModuleInfo', 'ModuleInfo'],
]);

export function demangleD(name: ByteString): ByteString | undefined {
  if (name === '_Dmain') return asByteString('D main');
  const cursor = new NameCursor(name);
  if (!cursor.accept('_D') || name.length > MAX_MANGLED_NAME_LENGTH) return undefined;
  try {
    const parts: string[] = [];
    for (let part, length = 0; (part = symbolName(cursor)) !== undefined;) {
      if ((length += part.length + 1) > MAX_DEMANGLED_NAME_LENGTH) reject();
      // Neither anonymous scopes nor the scopes that tell equal local names apart are shown.
      if (!/^(__S\d+)?$/.test(part)) parts.push(part);
    }
    const hasType = !cursor.accept('Z');
    if (hasType) (referenced(cursor) ?? cursor).expect('i');
    const generated = !hasType && GENERATED.get(parts.at(-1) ?? '');
    if (!cursor.atEnd || parts.length === 0) return undefined;
    return asByteString(generated ? `${generated} for ${parts.slice(0, -1).join('.')}` : parts.join('.'));
  } catch (error) {
    return rejected(error);
  }
}

function symbolName(cursor: NameCursor): string | undefined {
  if (cursor.accept('0')) return '';
  const start = cursor.at;
  const source = referenced(cursor) ?? cursor;
  const length = source.match(LENGTH);
  if (length !== undefined) return source.bytes(Number(length));
  cursor.at = start;
  return undefined;
}

/** Reads a back-reference, which is a distance in base 26, and returns a cursor at its target. */
function referenced(cursor: NameCursor): NameCursor | undefined {
  const start = cursor.at;
  const digits = cursor.match(BACK_REFERENCE)?.slice(1);
  if (digits === undefined) return undefined;
  const distance = [...digits].reduce((value, digit) => value * 26 + parseInt(digit, 36) - 10, 0);
  const earlier = new NameCursor(cursor.input);
  earlier.at = distance > 0 && distance <= start ? start - distance : reject();
  return earlier;
}
