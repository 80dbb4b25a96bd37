import assert from 'node:assert/strict';
import fc from 'fast-check';
import { readAnyYaml } from '../../../server/src/cli/pdbutil/yaml/general';
import { readPdb2YamlStyle } from '../../../server/src/cli/pdbutil/yaml/fast-reader';
import { toByteString } from '../../../server/src/engine/bytes/byte-string';

const SAMPLE = toByteString(`---
Top:
  Plain:           some words, 0x1F
  Negative:        -12
  Quoted:          'it''s a: #name'
  Escaped:         "C:\\\\Jürgen \\"x\\""
  Empty:           {}
  None:            [  ]
  Wrapped:         [ 1, Two, 
                     3 ]
  Items:
    - one
    - !Tagged
      Key:             value
    - First:           1
      Nested:
        - ''
Last:            !mark 0
...
`);

const ORIGIN = { errorAt: (_, reason) => new Error(reason), deferredItems: () => undefined };

function plain({ tag, value }) {
  if (Array.isArray(value)) return { tag, value: value.map(plain) };
  return { tag, value: value instanceof Map ? [...value].map(([key, node]) => [key, plain(node)]) : value };
}

describe("the quick reader of pdb2yaml's layout", () => {
  it('reads every form that is printed, as the YAML library does', () => {
    assert.deepEqual(plain(readPdb2YamlStyle(SAMPLE, ORIGIN)), plain(readAnyYaml(SAMPLE, ORIGIN)));
  });

  it('agrees with the library on any edited text that it takes', () => {
    const insertion = fc.constantFrom('', ' ', '  ', '\n', '\t', '- ', ': ', ' #', 'a', ...`-:'"\\,[]{}!.&*|`);
    const edit = fc.tuple(fc.nat(SAMPLE.length), fc.nat(3), insertion);
    let taken = 0;
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
      const text = edits.reduce((old, [at, cut, added]) => old.slice(0, at) + added + old.slice(at + cut), SAMPLE);
      const node = text.includes('\xc3\xbc') && readPdb2YamlStyle(text, ORIGIN);
      if (!node) return;
      taken++;
      assert.deepEqual(plain(node), plain(readAnyYaml(text, ORIGIN)), text);
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
    assert.ok(taken > 100, `only ${taken} texts were taken`);
  });
});
