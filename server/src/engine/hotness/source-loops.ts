import { asByteString, type ByteString, toText } from '../bytes';
import { getOrCreate } from '../collections/maps';
import { lineOf, rangeBetween } from '../coverage/counting/source-ranges';
import { CodeText } from './code-text';
import { type Language, languageOf, loadLoopFinder, type LoopFinder, type SourceSpan, type SyntaxLoop } from './syntax';

/** Returns a recorded file's text as it was when built, or undefined if that is not available. */
export type BuiltText = (path: ByteString) => ByteString | undefined;

/** These words are common in comments, so in C++ a parenthesis, a comment or `co_await` must follow the keyword. */
const LOOP_KEYWORD = { 'c++': /\b(for|while)\s*([(/\\]|co_await)/, rust: /\b(for|while|loop)\b/ };

/** The loops of a program's source files. Only text that is asked about, and that may hold a loop, is parsed. */
export class SourceLoops {
  private readonly lines = new Map<ByteString, ByteString[] | undefined>();
  private readonly codes = new Map<ByteString, CodeText>();
  private readonly gotos = new Map<ByteString, boolean>();
  private readonly parsed = new Map<string, SyntaxLoop[]>();

  static async open(paths: Iterable<ByteString>, textOf: BuiltText): Promise<SourceLoops> {
    const finders = new Map<Language, LoopFinder>();
    for (const path of paths) {
      const language = languageOf(path);
      if (!finders.has(language)) finders.set(language, await loadLoopFinder(language, toText(path)));
    }
    return new SourceLoops(finders, textOf);
  }

  private constructor(
    private readonly finders: ReadonlyMap<Language, LoopFinder>,
    private readonly textOf: BuiltText,
  ) {}

  /** Returns all the loops of a file, or undefined if its text is not available. */
  inFile(path: ByteString): readonly SyntaxLoop[] | undefined {
    const lines = this.linesOf(path);
    return lines && this.parse(path, 1, 1, 'all', () => lines.join('\n'));
  }

  /** Returns the loops of one function, without the loops of its lambdas and closures. */
  inFunction(path: ByteString, { start, end }: SourceSpan): SyntaxLoop[] {
    const { startLine, startColumn, endLine, endColumn } = rangeBetween(start, end);
    const body = (): string => {
      const lines = this.linesOf(path)?.slice(startLine - 1, endLine) ?? [];
      if (lines.length > 0) lines[lines.length - 1] = lines[lines.length - 1].slice(0, endColumn - 1);
      return lines.join('\n').slice(startColumn - 1);
    };
    // A C++ function's region is its body, which parses by itself. Rust's regions are fragments.
    const loops = languageOf(path) === 'rust' ? this.inFile(path) : this.parse(path, startLine, startColumn, end, body);
    return (loops ?? []).filter((loop) => loop.scope <= start && start <= loop.body.start && loop.body.start < end);
  }

  /** Like `inFunction`, but for a function that is known only by its lines. */
  onLines(path: ByteString, span: SourceSpan): SyntaxLoop[] {
    const isOwn = ({ scope }: SyntaxLoop): boolean => lineOf(scope) <= lineOf(span.start);
    return (this.inFile(path) ?? []).filter((loop) => containsPlace(span, loop.start) && isOwn(loop));
  }

  codeOf(path: ByteString): CodeText | undefined {
    const lines = this.linesOf(path);
    return lines && getOrCreate(this.codes, path, () => new CodeText(lines));
  }

  hasGoto(path: ByteString): boolean {
    return getOrCreate(this.gotos, path, () => this.linesOf(path)?.some((line) => line.includes('goto')) ?? false);
  }

  private parse(path: ByteString, line: number, column: number, end: number | 'all', read: () => string): SyntaxLoop[] {
    return getOrCreate(this.parsed, `${line}:${column}:${end}:${path}`, () => {
      const text = asByteString(read());
      const language = languageOf(path);
      return LOOP_KEYWORD[language].test(text) ? this.finders.get(language)!(text, line, column) : [];
    });
  }

  private linesOf(path: ByteString): ByteString[] | undefined {
    if (!this.lines.has(path)) this.lines.set(path, this.textOf(path)?.split(/\r\n?|\n/));
    return this.lines.get(path);
  }
}

export function containsPlace({ start, end }: SourceSpan, place: number): boolean {
  return start <= place && place < end;
}
