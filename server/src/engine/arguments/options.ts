/** The command line is wrong. */
export class UsageError extends Error {}

export interface OptionSpec {
  /** Other names for the option, without dashes. A single letter may be grouped with others. */
  readonly aliases?: readonly string[];
  /** The value's placeholder in `--help`. An option without it is a flag, which also takes `=true` or `=false`. */
  readonly value?: string;
  /** The value to use if none is attached with `=`. Such an option never takes the next argument as its value. */
  readonly implied?: string;
  readonly choices?: readonly string[];
  readonly commaSeparated?: boolean;
  /** How many arguments follow, where that is more than one. */
  readonly arity?: number;
  readonly help: string;
}

/** A tool's options by their main names. The parser and `--help` both read this table. */
export type OptionTable<Name extends string = string> = Readonly<Record<Name, OptionSpec>>;

export interface OptionOccurrence<Name extends string> {
  readonly name: Name;
  /** For a flag, this is `true` or `false`. */
  readonly value: string;
  /** How many positional arguments came before it. */
  readonly afterPositionals: number;
}

export class ParsedOptions<Name extends string> {
  constructor(
    /** In the order given, for options whose order matters. */
    readonly occurrences: readonly OptionOccurrence<Name>[],
    readonly positionals: readonly string[],
  ) {}

  has(name: Name): boolean {
    return this.lastOf(name) !== undefined;
  }

  flag(name: Name, fallback = false): boolean {
    return (this.value(name) ?? String(fallback)) === 'true';
  }

  /** Returns the last value given. */
  value(name: Name): string | undefined {
    return this.lastOf(name)?.value;
  }

  values(name: Name): string[] {
    return this.occurrences.filter((occurrence) => occurrence.name === name).map(({ value }) => value);
  }

  number(name: Name): number | undefined {
    const text = this.value(name);
    if (text === undefined) return undefined;
    if (text.trim() === '' || !Number.isFinite(Number(text))) {
      throw new UsageError(`${spelling(name)} takes a number, not '${text}'`);
    }
    return Number(text);
  }

  /** Throws unless one of the options is given. The message suggests the first, as the usual choice. */
  requireOneOf(...names: Name[]): void {
    if (!this.lastOf(...names)) throw new UsageError(`pass ${spelling(names[0])}`);
  }

  /** Returns the last occurrence of any of these options, for options that override each other. */
  lastOf<Choice extends Name>(...names: Choice[]): OptionOccurrence<Choice> | undefined {
    return this.occurrences.findLast((found): found is OptionOccurrence<Choice> =>
      names.includes(found.name as Choice),
    );
  }
}

/** Takes one or two dashes, `=` or a space before a value, grouped letters, and `--` to end the options. */
export function parseOptions<Name extends string>(
  table: OptionTable<Name>,
  args: readonly string[],
): ParsedOptions<Name> {
  return new OptionParser(table, args).parse();
}

export function spelling(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}

class OptionParser<Name extends string> {
  private readonly names = new Map<string, Name>();
  private readonly occurrences: OptionOccurrence<Name>[] = [];
  private readonly positionals: string[] = [];
  private next = 0;

  constructor(
    private readonly table: OptionTable<Name>,
    private readonly args: readonly string[],
  ) {
    for (const name of Object.keys(table) as Name[]) {
      for (const word of [name, ...(table[name].aliases ?? [])]) this.names.set(word, name);
    }
  }

  parse(): ParsedOptions<Name> {
    let optionsEnded = false;
    while (this.next < this.args.length) {
      const argument = this.args[this.next++];
      if (optionsEnded || argument === '-' || !argument.startsWith('-')) this.positionals.push(argument);
      else if (argument === '--') optionsEnded = true;
      else this.parseOption(argument);
    }
    return new ParsedOptions(this.occurrences, this.positionals);
  }

  private parseOption(argument: string): void {
    const [, word, attached] = /^--?([^=]*)(?:=(.*))?$/s.exec(argument)!;
    const name = this.names.get(word);
    if (name !== undefined) this.record(name, attached);
    else if (argument.startsWith('--')) throw new UsageError(`unknown argument '${argument}'`);
    else this.parseLetters(argument);
  }

  private parseLetters(argument: string): void {
    for (let at = 1; at < argument.length; at++) {
      const name = this.names.get(argument[at]);
      if (name === undefined) throw new UsageError(`unknown argument '${argument}'`);
      const { value, implied } = this.table[name];
      const rest = argument.slice(at + 1);
      if (rest.startsWith('=')) return this.record(name, rest.slice(1));
      if (value !== undefined && implied === undefined) return this.record(name, rest || undefined);
      this.record(name, undefined);
    }
  }

  private record(name: Name, attached: string | undefined): void {
    const spec = this.table[name];
    for (const value of this.valuesOf(name, attached)) {
      if (spec.choices && !spec.choices.includes(value)) {
        throw new UsageError(`${spelling(name)} takes one of ${spec.choices.join(', ')}, not '${value}'`);
      }
      this.occurrences.push({ name, value, afterPositionals: this.positionals.length });
    }
  }

  private valuesOf(name: Name, attached: string | undefined): string[] {
    const { value, implied, commaSeparated, arity = 1 } = this.table[name];
    if (value === undefined) return [String(parseBoolean(name, attached))];
    const values = [attached ?? implied ?? this.takeValue(name)];
    while (values.length < arity) values.push(this.takeValue(name));
    return commaSeparated ? values.flatMap((list) => list.split(',')) : values;
  }

  private takeValue(name: Name): string {
    if (this.next < this.args.length) return this.args[this.next++];
    throw new UsageError(`${spelling(name)} needs a value: ${this.table[name].value}`);
  }
}

function parseBoolean(name: string, text: string | undefined): boolean {
  if (text === undefined || /^(true|1|)$/i.test(text)) return true;
  if (/^(false|0)$/i.test(text)) return false;
  throw new UsageError(`${spelling(name)} takes true or false, not '${text}'`);
}
