// Reads textual IR as LLVM prints it: one instruction per line, plus any following lines that match `CONTINUATION`.
import { InputError, MAX_IR_CHAIN_LENGTH, readLines, TruncatedError } from '../../bytes';
import type { ByteSource, ByteString } from '../../bytes';
import { type IrCode, type IrFunction, type IrInstruction, isDebugIntrinsic } from '../ir-code';
import { TextMetadata, unescape } from './text-metadata';

const NAME = String.raw`("[^"]*"|[-\w$.]+)`;
const GLOBAL = new RegExp(`@${NAME}`, 'g');
const ALIAS = new RegExp(`^@${NAME} = [\\w() ]*\\balias `);
const LABEL = new RegExp(`^${NAME}:`);
const TARGET = new RegExp(`\\blabel %${NAME}`, 'g');
const OPCODE = new RegExp(`^(?:%${NAME} = )?(?:(?:must|no)?tail )?([a-z_]+)`);
/** Matches the first value that is followed by arguments. A function type differs by a space before its parameters. */
const CALLEE = new RegExp(`([@%])${NAME}\\(|\\bbitcast \\([^@]*@${NAME}|\\b(asm) `);
const CONTINUATION = /^(to label |\]|i\d+ \S+, label |catch |filter |cleanup(,|$))/;
const TERMINATORS = new Set(
  'ret br switch indirectbr invoke callbr resume unreachable catchswitch catchret cleanupret'.split(' '),
);

export function readTextCode(source: ByteSource): IrCode {
  return new TextReader(source.name, readLines(source)).read();
}

class TextReader {
  private readonly metadata = new TextMetadata();
  private readonly aliases = new Map<ByteString, ByteString>();

  constructor(
    private readonly file: string,
    private readonly lines: readonly ByteString[],
  ) {}

  read(): IrCode {
    const { lines } = this;
    const bodies: [start: number, end: number][] = [];
    let sourceFileName: ByteString = '';
    for (let at = 0; at < lines.length; at++) {
      const line = lines[at].trim();
      const node = /^!(\d+) = /.exec(line);
      if (node) this.metadata.nodes.set(node[1], line.slice(node[0].length));
      else if (line.startsWith('source_filename = ')) sourceFileName = unescape(/"[^"]*"/.exec(line)?.[0] ?? '');
      else if (ALIAS.test(line)) {
        const names = [...line.matchAll(GLOBAL)].map(([, name]) => unescape(name));
        this.aliases.set(names[0], names[names.length - 1]);
      } else if (line.startsWith('define ')) {
        const start = at;
        while (at < lines.length && lines[at].trim() !== '}') at++;
        if (at === lines.length) throw new TruncatedError(this.placeOf(start), 'truncated: a function has no end');
        bodies.push([start, at]);
      }
    }
    return { sourceFileName, functions: bodies.map(([start, end]) => this.readFunction(start, end)) };
  }

  private readFunction(start: number, end: number): IrFunction {
    const header = this.lines[start];
    const [name] = header.matchAll(GLOBAL);
    if (!name) throw new InputError(this.placeOf(start), 'a function has no name');
    return {
      name: unescape(name[1]),
      subprogram: this.metadata.scope(this.attachment(header, '!dbg !', start)),
      profile: this.metadata.profile(this.attachment(header, '!prof !', start)),
      blocks: () => this.readBlocks(start, end),
    };
  }

  private readBlocks(start: number, end: number): IrInstruction[][] {
    const blocks: IrInstruction[][] = [];
    const labels = new Map<string, number>();
    const terminators: [IrInstruction, string, number][] = [];
    let block: IrInstruction[] = [];
    for (let at = start + 1; at < end; at++) {
      let text: string = this.lines[at].trim();
      const label = LABEL.exec(text);
      if (label) labels.set(label[1], blocks.length);
      const opcode = label ? undefined : OPCODE.exec(text)?.[2];
      if (opcode === undefined || opcode === 'uselistorder') continue;
      while (at + 1 < end && CONTINUATION.test(this.lines[at + 1].trim())) text += ` ${this.lines[++at]}`;
      const instruction = this.readInstruction(opcode, text, at);
      if (!isDebugIntrinsic(instruction.callee)) block.push(instruction);
      if (!TERMINATORS.has(opcode)) continue;
      terminators.push([instruction, text, at]);
      blocks.push(block);
      block = [];
    }
    if (block.length > 0 || blocks.length === 0) throw new InputError(this.placeOf(end), 'a block has no terminator');
    for (const [instruction, text, at] of terminators) {
      instruction.successors = [...text.matchAll(TARGET)].map(([, name]) => {
        const target = labels.get(name);
        if (target !== undefined && target < blocks.length) return target;
        throw new InputError(this.placeOf(at), 'a branch leads to a block that is not defined');
      });
    }
    return blocks;
  }

  private readInstruction(opcode: string, text: string, at: number): IrInstruction {
    const { metadata } = this;
    const call = opcode === 'call' || opcode === 'invoke' ? CALLEE.exec(text) : null;
    const [, sigil, direct, cast, assembly] = call ?? [];
    const callee = sigil === '@' ? direct : cast;
    const isCall = (opcode === 'call' || opcode === 'invoke') && assembly === undefined;
    return {
      kind: isCall || opcode === 'unreachable' ? opcode : 'other',
      callee: callee === undefined ? undefined : this.resolve(unescape(callee)),
      location: metadata.location(this.attachment(text, '!dbg !', at)),
      profile: metadata.profile(this.attachment(text, '!prof !', at)),
      loop: metadata.loop(this.attachment(text, '!llvm.loop !', at)),
    };
  }

  /** The ID of the node that follows `marker`. */
  private attachment(text: string, marker: string, at: number): string | undefined {
    const position = text.lastIndexOf(marker);
    const id = position < 0 ? undefined : /^\d+/.exec(text.slice(position + marker.length))?.[0];
    if (id === undefined || this.metadata.nodes.has(id)) return id;
    throw new TruncatedError(this.placeOf(at), `metadata !${id} is not defined: the file may be truncated`);
  }

  private resolve(name: ByteString): ByteString {
    let target = name;
    for (let left = MAX_IR_CHAIN_LENGTH; left > 0 && this.aliases.has(target); left--)
      target = this.aliases.get(target)!;
    return target;
  }

  private placeOf(index: number): { file: string; structure: string } {
    return { file: this.file, structure: `line ${index + 1}` };
  }
}
