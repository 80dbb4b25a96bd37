import { toByteString } from '../bytes';
import { UsageError } from './options';

const CLASSES: Readonly<Record<string, string>> = {
  alnum: 'A-Za-z0-9',
  alpha: 'A-Za-z',
  blank: ' \\t',
  cntrl: '\\0-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-/:-@\\[-`{-~',
  space: ' \\t-\\r',
  upper: 'A-Z',
  xdigit: '0-9A-Fa-f',
};

/** Compiles a POSIX extended regular expression, as LLVM's tools take them, for matching byte strings. */
export function posixRegex(pattern: string, flags = ''): RegExp {
  const token = /\\([^1-9])|\[(\^?)(\]?(?:\[:[a-z]+:\]|[^\]])*)\]/gs;
  const source = toByteString(pattern).replace(token, (_, escaped?: string, negation?: string, members?: string) =>
    // After a backslash even a letter stands for itself, and in brackets a backslash does.
    escaped === undefined ? `[${negation}${translateMembers(members!)}]` : escaped.replace(/\W/, '\\$&'),
  );
  try {
    const regex = new RegExp(source, `s${flags}`);
    // V8 compiles a pattern when it is first used, and only then finds it too large.
    regex.test('');
    return regex;
  } catch (error) {
    throw new UsageError(`'${pattern}' is not a regular expression: ${(error as Error).message.split(': ').at(-1)}`);
  }
}

function translateMembers(members: string): string {
  return members.replace(/\[:([a-z]+):\]|[\\\]]/g, (whole, name?: string) => {
    if (name === undefined) return `\\${whole}`;
    if (!Object.hasOwn(CLASSES, name)) throw new UsageError(`there is no character class named '${name}'`);
    return CLASSES[name];
  });
}
