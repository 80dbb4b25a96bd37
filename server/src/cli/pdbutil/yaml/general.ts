import { isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import { type ByteString, toByteString, toText } from '../../../engine/bytes/byte-string';
import { type NodeOrigin, YamlNode } from './node';

const DEEPEST = 200;

/** Reads YAML in any layout, with the library. */
export function readAnyYaml(bytes: ByteString, byBytes: NodeOrigin): YamlNode {
  const text = toText(bytes);
  const origin: NodeOrigin = {
    ...byBytes,
    errorAt: (offset, reason) => byBytes.errorAt(Buffer.byteLength(text.slice(0, offset)), reason),
  };
  // With this schema every scalar is a string, so a name such as `true` or `1e3` stays as it is.
  const { contents, errors } = parseDocument(text, { schema: 'failsafe', prettyErrors: false });
  if (errors.length > 0) throw origin.errorAt(errors[0].pos[0], errors[0].message);
  if (!contents) throw origin.errorAt(0, 'the file describes nothing');

  const convert = (node: unknown, parentOffset: number, depth: number): YamlNode => {
    if (!isNode(node)) return new YamlNode(origin, parentOffset, undefined);
    const offset = node.range?.[0] || parentOffset;
    if (depth > DEEPEST) throw origin.errorAt(offset, `values nest more than ${DEEPEST} levels deep`);
    const child = (item: unknown): YamlNode => convert(item, offset, depth + 1);
    let value;
    if (isSeq(node)) value = node.items.map(child);
    else if (isMap(node)) value = new Map(node.items.map((pair) => [child(pair.key).text(), child(pair.value)]));
    else if (!isScalar(node)) throw origin.errorAt(offset, 'an alias cannot stand for a value: write the value out');
    else if (node.type !== 'PLAIN' || node.value) value = toByteString(String(node.value ?? ''));
    return new YamlNode(origin, offset, value, node.tag);
  };
  return convert(contents, 0, 0);
}
