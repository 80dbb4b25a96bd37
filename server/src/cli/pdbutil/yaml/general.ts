import { Composer, type CST, isMap, isNode, isScalar, isSeq, Lexer, Parser } from 'yaml';
import { type ByteString, MAX_YAML_DEPTH, toByteString, toText } from '../../../engine/bytes';
import { type NodeOrigin, YamlNode } from './node';

/** Reads YAML in any layout, with the library. */
export function readAnyYaml(bytes: ByteString, byBytes: NodeOrigin): YamlNode {
  const text = toText(bytes);
  const origin: NodeOrigin = {
    ...byBytes,
    errorAt: (offset, reason) => byBytes.errorAt(Buffer.byteLength(text.slice(0, offset)), reason),
  };
  // With this schema every scalar is a string, so a name such as `true` or `1e3` stays as it is.
  const composer = new Composer({ schema: 'failsafe' });
  const [{ contents, errors }, second] = composer.compose(shallowTokens(text, origin), true, text.length);
  if (errors.length > 0) throw origin.errorAt(errors[0].pos[0], errors[0].message);
  if (second) throw origin.errorAt(second.range[0], 'a second document starts here');
  if (!contents) throw origin.errorAt(0, 'the file describes nothing');

  const convert = (node: unknown, parentOffset: number): YamlNode => {
    if (!isNode(node)) return new YamlNode(origin, parentOffset, undefined);
    const offset = node.range?.[0] || parentOffset;
    const child = (item: unknown): YamlNode => convert(item, offset);
    let value;
    if (isSeq(node)) value = node.items.map(child);
    else if (isMap(node)) value = new Map(node.items.map((pair) => [child(pair.key).text(), child(pair.value)]));
    else if (!isScalar(node)) throw origin.errorAt(offset, 'an alias cannot stand for a value: write the value out');
    else if (node.type !== 'PLAIN' || node.value)
      value = toByteString(typeof node.value === 'string' ? node.value : '');
    return new YamlNode(origin, offset, value, node.tag);
  };
  return convert(contents, 0);
}

/** Limits nesting. The library would otherwise parse to any depth and then overflow the stack. */
function* shallowTokens(text: string, origin: NodeOrigin): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_YAML_DEPTH)
      throw origin.errorAt(parser.offset, `values nest more than ${MAX_YAML_DEPTH} levels deep`);
  }
  yield* parser.end();
}
