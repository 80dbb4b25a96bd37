import type { ArchiveKind } from '../../engine/formats/archive/constants';
import { type OptionTable, UsageError } from '../../engine/arguments/options';
import { AR, MODIFIERS, type Operation, OPERATIONS } from './options';

export interface ArRequest {
  readonly operation: Operation;
  readonly archive: string;
  /** Files to add, or names of members. */
  readonly operands: readonly string[];
  /** The letters of the modifiers. */
  readonly modifiers: string;
  readonly anchor: string | undefined;
  readonly count: number | undefined;
}

/** The settings that come from options, as opposed to the operation and its modifiers. */
export interface ArSettings {
  readonly kind?: ArchiveKind;
  readonly thin?: boolean;
  readonly folder?: string;
  readonly prefersLto?: boolean;
}

export interface SortedArguments {
  /** The options of `AR`'s table, with their values. */
  readonly options: string[];
  /** The operation and its modifiers, which may come in several words, with or without a dash. */
  letters: string;
  readonly positionals: string[];
}

export function sortArguments(args: readonly string[]): SortedArguments {
  const table: OptionTable = AR.options;
  const sorted: SortedArguments = { options: [], letters: '', positionals: [] };
  for (let at = 0; at < args.length; at++) {
    const argument = args[at];
    const name = /^--?([^=]+)/.exec(argument)?.[1] ?? '';
    if (argument === '--') {
      sorted.positionals.push(...args.slice(at + 1));
      break;
    } else if (Object.hasOwn(table, name) || /^-[-X]/.test(argument)) {
      sorted.options.push(argument);
      if (table[name]?.value && !argument.includes('=') && at + 1 < args.length) sorted.options.push(args[++at]);
    } else if (argument.startsWith('-')) {
      sorted.letters += argument.slice(1);
    } else if (sorted.letters === '') {
      sorted.letters = argument;
    } else {
      sorted.positionals.push(argument);
    }
  }
  return sorted;
}

export function parseRequest(letters: string, positionals: readonly string[]): ArRequest {
  const operation = operationOf(letters);
  const modifiers = [...letters].filter((letter) => Object.hasOwn(MODIFIERS, letter));
  const rest = [...positionals];
  const taken: { ANCHOR?: string; COUNT?: string } = {};
  for (const letter of modifiers) {
    const { operations, argument } = MODIFIERS[letter];
    if (operations?.includes(operation) === false) {
      throw new UsageError(`the '${letter}' modifier goes only with the operation ${[...operations].join(' or ')}`);
    }
    if (!argument) continue;
    if (taken[argument] !== undefined) throw new UsageError(`only one modifier may take ${argument}`);
    taken[argument] = rest.shift();
  }
  const [archive, ...operands] = rest;
  if (archive === undefined) throw new UsageError('an archive name must be specified');
  if (operation === 's' && operands.length > 0) throw new UsageError("the 's' operation takes only an archive");
  if (taken.COUNT !== undefined && !/^0*[1-9]\d*$/.test(taken.COUNT)) {
    throw new UsageError(`COUNT must be a positive whole number, not '${taken.COUNT}'`);
  }
  const count = taken.COUNT === undefined ? undefined : Number(taken.COUNT);
  return { operation, archive, operands, modifiers: modifiers.join(''), anchor: taken.ANCHOR, count };
}

/** Whether `letter` was given, and later than its opposite. */
export function overrides(modifiers: string, letter: string, opposite: string): boolean {
  return modifiers.lastIndexOf(letter) > modifiers.lastIndexOf(opposite);
}

function operationOf(letters: string): Operation {
  const unknown = [...letters].find(
    (letter) => !Object.hasOwn(OPERATIONS, letter) && !Object.hasOwn(MODIFIERS, letter),
  );
  if (unknown) throw new UsageError(`'${unknown}' is neither an operation nor a modifier`);
  // `s` is the operation only where it stands alone.
  const operations = [...letters].filter((letter) => !Object.hasOwn(MODIFIERS, letter));
  if (operations.length > 1) throw new UsageError('only one operation may be specified');
  if (operations.length === 1 || letters.includes('s')) return (operations[0] ?? 's') as Operation;
  throw new UsageError(`an operation must be specified: one of ${Object.keys(OPERATIONS).join(', ')}`);
}
