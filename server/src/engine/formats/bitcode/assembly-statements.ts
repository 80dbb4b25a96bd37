// Splits a module's top-level assembly into statements, with its macros, repetitions and conditions carried out.
import { InputError, MAX_ASSEMBLY_EXPANSION, MAX_INCLUSION_DEPTH } from '../../bytes';
import { evaluate } from './assembly-expressions';

export interface AssemblySyntax {
  /** What starts a comment, besides `//`, C's block comments and a `#` at the start of a statement. */
  readonly comment: string;
  readonly separator: string;
}

/** A label has the operation `:`, and `name = value` is given as `.set`. Directives are in lower case. */
export interface Statement {
  readonly operation: string;
  readonly operands: string;
}

interface Macro {
  readonly parameters: readonly { name: string; fallback: string; takesRest: boolean }[];
  readonly body: readonly string[];
}

export const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;
/** A longer string is data, and is dropped so that it cannot exhaust a regular expression's stack. */
const MAX_QUOTED_NAME_LENGTH = 1 << 16;
const NAME = String.raw`[\w.$@?\x80-\xff]+|${STRING}`;
const LABEL = new RegExp(String.raw`^(${NAME})\s*:\s*`);
const ASSIGNMENT = new RegExp(String.raw`^(${NAME})\s*=(?!=)(.*)`, 's');
const OPERAND = new RegExp(String.raw`(?:${STRING}|\([^()]*\)|[^,"(]+|[^,])*,`, 'gs');
const BLOCK_START = /^(?:[\w.$]+:\s*)?\.(macro|rept?|irpc?)\b/i;
const BLOCK_END = /^\.(endm|endmacro|endr)\b/i;
const COMPARISONS: Readonly<Record<string, (value: bigint) => boolean>> = {
  '.ifeq': (value) => value === 0n,
  '.ifgt': (value) => value > 0n,
  '.ifge': (value) => value >= 0n,
  '.iflt': (value) => value < 0n,
  '.ifle': (value) => value <= 0n,
};

export function readStatements(text: string, syntax: AssemblySyntax, file: string): Statement[] {
  const expander = new Expander(file);
  expander.run(splitLines(text, syntax), 0);
  return expander.statements;
}

export function splitOperands(operands: string): string[] {
  return [...`${operands},`.matchAll(OPERAND)].map(([operand]) => operand.slice(0, -1).trim());
}

export function unquote(text: string): string {
  return /^".*"$/s.test(text) ? text.slice(1, -1) : text;
}

function splitLines(text: string, { comment, separator }: AssemblySyntax): string[] {
  // `\@` is a macro's counter, even where `@` starts a comment.
  const kept = String.raw`'\\?.'|\\@`;
  const comments = String.raw`/\*[^]*?(?:\*/|$(?![^]))|(?:^[ \t]*#|//|${comment}).*`;
  const special = new RegExp(`"|(${kept})|(${separator})|${comments}`, 'gm');
  let code = '';
  let start = 0;
  for (let found; (found = special.exec(text)); start = special.lastIndex) {
    code += text.slice(start, found.index);
    if (found[0] === '"') {
      const end = endOfString(text, found.index);
      const isName = text[end] === '"' && end - found.index <= MAX_QUOTED_NAME_LENGTH;
      code += isName ? text.slice(found.index, end + 1) : '""';
      special.lastIndex = text[end] === '"' ? end + 1 : end;
    } else {
      code += found[1] ?? (found[2] ? '\n' : ' ');
    }
  }
  return (code + text.slice(start))
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '');
}

/** Returns the position of the closing quote, or else of the line's end. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"' && text[at] !== '\n') at += text[at] === '\\' ? 2 : 1;
  return Math.min(at, text.length);
}

class Expander {
  readonly statements: Statement[] = [];
  private readonly macros = new Map<string, Macro>();
  /** Every name defined so far, with its value if that is a known number. */
  private readonly values = new Map<string, bigint | undefined>();
  private expansions = 0;
  private expandedSize = 0;

  constructor(private readonly file: string) {}

  run(lines: readonly string[], depth: number): void {
    if (depth > MAX_INCLUSION_DEPTH) throw this.error('its macros are nested too deeply');
    /** For each open condition: whether this branch is assembled, and whether a later one can no longer be. */
    const conditions: { active: boolean; settled: boolean }[] = [];
    for (let at = 0; at < lines.length; at++) {
      const active = conditions.at(-1)?.active ?? true;
      const { operation, operands } = this.parse(lines[at], active);
      if (operation.startsWith('.if')) conditions.push({ active: false, settled: !active });
      const condition = conditions.at(-1);
      if (condition && /^\.(if|else)/.test(operation)) {
        // Where only an assembler could tell, both branches count.
        const holds = !condition.settled && (operation === '.else' || this.test(operation, operands));
        condition.active = holds !== false;
        condition.settled ||= holds === true;
      } else if (operation === '.endif') conditions.pop();
      else if (!active) continue;
      else if (operation === '.exitm' || operation === '.end') return;
      else if (BLOCK_START.test(operation)) {
        const end = endOfBlock(lines, at);
        this.runBlock(operation, operands, lines.slice(at + 1, end), depth);
        at = end;
      } else if (this.macros.has(operation)) this.call(this.macros.get(operation)!, operands, depth);
      else this.add(operation, operands);
    }
  }

  /** Takes the labels off a line, and adds them if it is assembled. */
  private parse(line: string, active: boolean): Statement {
    let rest = line;
    for (let label; (label = LABEL.exec(rest)); rest = rest.slice(label[0].length)) if (active) this.add(':', label[1]);
    const assignment = ASSIGNMENT.exec(rest);
    if (assignment) return { operation: '.set', operands: `${assignment[1]},${assignment[2]}` };
    const [, word, operands] = /^([\w.$]*)\s*(.*)/s.exec(rest)!;
    return { operation: this.macros.has(word) ? word : word.toLowerCase(), operands };
  }

  private add(operation: string, operands: string): void {
    if (operation === ':') this.values.set(operands, undefined);
    if (operation === '.purgem') this.macros.delete(operands);
    if (operation === '.set' || operation === '.equ' || operation === '.equiv') {
      const [name, value = ''] = splitOperands(operands);
      this.values.set(name, evaluate(value, this.values));
    }
    this.statements.push({ operation, operands });
  }

  private test(operation: string, operands: string): boolean | undefined {
    const [first, second] = splitOperands(operands);
    if (/^\.if(n|not)?def$/.test(operation)) return this.values.has(first) === (operation === '.ifdef');
    if (/^\.ifn?b$/.test(operation)) return (operands === '') === (operation === '.ifb');
    if (/^\.if(n?c|eqs|nes)$/.test(operation)) return (first === second) !== operation.startsWith('.ifn');
    const value = evaluate(operands, this.values);
    return value === undefined ? undefined : (COMPARISONS[operation]?.(value) ?? value !== 0n);
  }

  private runBlock(operation: string, operands: string, body: readonly string[], depth: number): void {
    const [name = '', ...words] = splitArguments(operands);
    if (operation === '.macro') {
      const parameters = words.map((word) => {
        const [, parameter, qualifier, fallback = ''] = /^([^:=]*)(?::(\w+))?[^=]*(?:=(.*))?/s.exec(word)!;
        return { name: parameter, fallback, takesRest: qualifier === 'vararg' };
      });
      this.macros.set(name, { parameters, body });
    } else if (operation.startsWith('.irp')) {
      const values = operation === '.irpc' ? [...unquote(words.join(''))] : words.map(unquote);
      for (const value of values) this.expand(body, new Map([[name, value]]), depth);
    } else {
      const count = Number(evaluate(operands, this.values) ?? 1n);
      // Repeating plain data or instructions names nothing new, and such counts can be huge.
      const isPlain = body.every((line) => !/[\\=]|\.(set|equ|if)/.test(line) && !this.macros.has(line.split(/\s/)[0]));
      for (let pass = 0; pass < (isPlain ? Math.min(count, 1) : count); pass++) {
        this.expand(body, new Map([['+', String(pass)]]), depth);
      }
    }
  }

  private call({ parameters, body }: Macro, operands: string, depth: number): void {
    const values = new Map(parameters.map(({ name, fallback }) => [name, fallback]));
    const words = splitArguments(operands);
    for (const [position, word] of words.entries()) {
      const keyword = /^(\w+)=(.*)/s.exec(word);
      const parameter = parameters.at(position);
      if (keyword && values.has(keyword[1])) values.set(keyword[1], unquote(keyword[2]));
      else if (parameter?.takesRest) values.set(parameter.name, words.slice(position).join(', '));
      else if (parameter && word !== '') values.set(parameter.name, unquote(word));
    }
    this.expand(body, values.set('@', String(this.expansions++)), depth);
  }

  private expand(body: readonly string[], values: ReadonlyMap<string, string>, depth: number): void {
    const spend = (text: string): string => {
      this.expandedSize += text.length + 1;
      if (this.expandedSize <= MAX_ASSEMBLY_EXPANSION) return text;
      throw this.error(`its macros expand past the limit of ${MAX_ASSEMBLY_EXPANSION} bytes`);
    };
    const substitute = (whole: string, name: string): string => spend(name === '()' ? '' : (values.get(name) ?? whole));
    this.run(
      body.map((line) =>
        spend(line)
          .replace(/\\(\w+|\(\)|[@+])/g, substitute)
          .trim(),
      ),
      depth + 1,
    );
  }

  private error(reason: string): InputError {
    return new InputError({ file: this.file, structure: 'top-level assembly' }, reason);
  }
}

function endOfBlock(lines: readonly string[], start: number): number {
  for (let at = start + 1, open = 1; at < lines.length; at++) {
    if (BLOCK_START.test(lines[at])) open++;
    else if (BLOCK_END.test(lines[at]) && --open === 0) return at;
  }
  return lines.length;
}

/** A macro's arguments are separated by commas, or by blanks that have no operator beside them. */
function splitArguments(operands: string): string[] {
  if (operands === '') return [];
  return splitOperands(operands).flatMap((operand) =>
    /["(]/.test(operand)
      ? operand
      : operand
          .replace(/\s+/g, ' ')
          .replace(/ ?([-+*/=<>|&]) ?/g, '$1')
          .split(' '),
  );
}
