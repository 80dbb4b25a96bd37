// Finds the loops in source text with tree-sitter.
import type { Language as Grammar, Node, Parser } from '@vscode/tree-sitter-wasm';
import { type ByteString, QUIET_EMSCRIPTEN, startFailure } from '../bytes';
import { getOrCreate } from '../collections/maps';
import { placeOf } from '../coverage/counting/source-ranges';
import type { Interval } from '../coverage/editor/intervals';

export type Language = 'c++' | 'rust';

export type SourceSpan = Interval;

/** The span starts at the loop's keyword. */
export interface SyntaxLoop extends SourceSpan {
  /** `each` is C++'s range-for and Rust's `for`. */
  readonly kind: 'for' | 'each' | 'while' | 'do' | 'loop';
  readonly body: SourceSpan;
  /** The start of the function, lambda or closure that contains the loop. */
  readonly scope: number;
  /** The body's first statement. In Rust, the part of it that is evaluated first. */
  readonly first: SourceSpan;
  /** In Rust, the part of the condition or iterator that is evaluated first. */
  readonly head: SourceSpan | undefined;
  /** In Rust, each `break`, `continue`, `return` and `?` that leaves the loop. */
  readonly exits: SourceSpan[];
}

/** `line` and `column` say where the text starts in its file. Outer loops come before inner ones. */
export type LoopFinder = (text: ByteString, line: number, column: number) => SyntaxLoop[];

const KINDS: Readonly<Record<string, SyntaxLoop['kind']>> = {
  for_statement: 'for',
  for_range_loop: 'each',
  while_statement: 'while',
  do_statement: 'do',
  for_expression: 'each',
  while_expression: 'while',
  loop_expression: 'loop',
};
const SCOPES = ['function_definition', 'lambda_expression', 'function_item', 'closure_expression', 'async_block'];
const STATEMENT_PARENT = /_statement$|^for_range_loop$|^else_clause$/;
const RUST_JUMPS = ['break_expression', 'continue_expression', 'return_expression', 'try_expression'];
/** The field that Rust evaluates first, where that is not the leftmost. */
const EVALUATED_FIRST: Readonly<Record<string, string>> = {
  let_declaration: 'value',
  let_condition: 'value',
  if_expression: 'condition',
  match_expression: 'value',
  assignment_expression: 'right',
};
const SEQUENCES = ['block', 'unsafe_block', 'expression_statement', 'let_chain', 'parenthesized_expression'];
const NOT_CODE = /comment$|_item$|^label$|^use_declaration$|^empty_statement$/;

const finders = new Map<Language, Promise<LoopFinder>>();
let runtime: Promise<void> | undefined;

export function languageOf(path: ByteString): Language {
  return path.endsWith('.rs') ? 'rust' : 'c++';
}

/** `file` is the source file to name if tree-sitter cannot start. */
export function loadLoopFinder(language: Language, file: string): Promise<LoopFinder> {
  return getOrCreate(finders, language, load).catch((error: unknown) => {
    throw startFailure(error, file, 'find its loops');
  });
}

async function load(language: Language): Promise<LoopFinder> {
  /* eslint-disable @typescript-eslint/no-require-imports -- loaded on first use */
  const library = require('@vscode/tree-sitter-wasm') as { Parser: typeof Parser; Language: typeof Grammar };
  const settings = {
    ...QUIET_EMSCRIPTEN,
    wasmBinary: require('@vscode/tree-sitter-wasm/wasm/tree-sitter.wasm') as Uint8Array,
    locateFile: String,
  };
  const grammar = (
    language === 'rust'
      ? require('@vscode/tree-sitter-wasm/wasm/tree-sitter-rust.wasm')
      : require('@vscode/tree-sitter-wasm/wasm/tree-sitter-cpp.wasm')
  ) as Uint8Array;
  /* eslint-enable @typescript-eslint/no-require-imports */
  await (runtime ??= library.Parser.init(settings));
  const loaded = await library.Language.load(grammar);
  return (text, line, column) => {
    const parser = new library.Parser().setLanguage(loaded);
    // Replacing each non-ASCII byte with a letter keeps columns in bytes, as compilers count them.
    const tree = parser.parse(text.replace(/[\x80-\xff]/g, 'a'))!;
    try {
      return new LoopReader(language, line, column).read(tree.rootNode);
    } finally {
      tree.delete();
      parser.delete();
    }
  };
}

class LoopReader {
  /** The loops by syntax node ID. */
  private readonly loops = new Map<number, SyntaxLoop>();

  constructor(
    private readonly language: Language,
    private readonly line: number,
    private readonly column: number,
  ) {}

  read(root: Node): SyntaxLoop[] {
    for (const node of root.descendantsOfType(Object.keys(KINDS))) if (node) this.addLoop(node);
    if (this.language === 'rust') for (const node of root.descendantsOfType(RUST_JUMPS)) if (node) this.addExit(node);
    return [...this.loops.values()];
  }

  private addLoop(node: Node): void {
    const kind = KINDS[node.type];
    const body = node.childForFieldName('body');
    const head = node.childForFieldName('condition') ?? node.childForFieldName('value');
    if (!body || (kind === 'do' && /^\(\s*(0|false)\s*\)$/.test(head?.text ?? ''))) return;
    let scope = node.parent;
    while (scope && !isScope(scope)) scope = scope.parent;
    const isRust = this.language === 'rust';
    const keyword = node.children.find((child) => child && !child.isNamed && child.type !== ':') ?? node;
    this.loops.set(node.id, {
      kind,
      start: this.span(keyword).start,
      end: this.span(node).end,
      body: this.span(body),
      scope: scope ? this.span(scope).start : 0,
      first: this.span(isRust ? firstEvaluated(body) : (body.type === 'compound_statement' && firstCode(body)) || body),
      head: isRust && head ? this.span(firstEvaluated(head)) : undefined,
      exits: [],
    });
  }

  private addExit(jump: Node): void {
    const isLocal = jump.type === 'break_expression' || jump.type === 'continue_expression';
    const label = labelOf(jump);
    const span = this.span(jump.type === 'try_expression' ? jump.lastChild! : jump);
    for (let node = jump.parent; node && !SCOPES.includes(node.type); node = node.parent) {
      const loop = this.loops.get(node.id);
      const isTarget = isLocal && (label === undefined ? loop !== undefined : labelOf(node) === label);
      if (!isTarget || jump.type === 'break_expression') loop?.exits.push(span);
      if (isTarget) return;
    }
  }

  private span({ startPosition, endPosition }: Node): SourceSpan {
    const [start, end] = [startPosition, endPosition].map(({ row, column }) =>
      placeOf(this.line + row, column + (row === 0 ? this.column : 1)),
    );
    return { start, end };
  }
}

/** The grammar takes a macro with a block after it, such as `list_for_each(p, list) { ... }`, for a function. */
function isScope(node: Node): boolean {
  if (node.type !== 'function_definition') return SCOPES.includes(node.type);
  return node.childForFieldName('type') !== null || !STATEMENT_PARENT.test(node.parent?.type ?? '');
}

function firstEvaluated(whole: Node): Node {
  for (let node = whole; ;) {
    const field = EVALUATED_FIRST[node.type];
    const part = field ? node.childForFieldName(field) : SEQUENCES.includes(node.type) && firstCode(node);
    if (!part) return node;
    node = part;
  }
}

function firstCode(node: Node): Node | null | undefined {
  const isCode = (child: Node): boolean =>
    !NOT_CODE.test(child.type) && (child.type !== 'let_declaration' || child.childForFieldName('value') !== null);
  return node.namedChildren.find((child) => child && isCode(child));
}

function labelOf(node: Node): string | undefined {
  return node.firstNamedChild?.type === 'label' ? node.firstNamedChild.text : undefined;
}
