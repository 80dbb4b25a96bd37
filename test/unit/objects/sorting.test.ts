import assert from 'node:assert/strict';
import fc from 'fast-check';
import { SymbolTable } from '../../../server/src/engine/formats/symbol-table';
import { introsort } from '../../../server/src/engine/collections/introsort';
import { sortByName } from '../../../server/src/engine/symbols/name-order';

describe('sortByName', () => {
  it('orders names by their bytes, and ranks equal names equally', () => {
    const name = fc.string({ unit: fc.constantFrom('\0', 'a', '\xff', 'a shared prefix'), maxLength: 8 });
    const property = fc.property(fc.array(name, { maxLength: 200, size: 'max' }), (names) => {
      const rows = Uint32Array.from(names.keys());
      const ranks = sortByName(rows, SymbolTable.named(names));
      const expected = names.toSorted();
      assert.deepEqual(
        Array.from(rows, (row) => names[row]),
        expected,
      );
      assert.deepEqual(
        [...ranks],
        names.map((each) => expected.indexOf(each)),
      );
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('introsort', () => {
  it('sorts', () => {
    const property = fc.property(fc.uint32Array({ max: 50, maxLength: 300, size: 'max' }), (items) => {
      const sorted = items.slice();
      introsort(sorted, (a, b) => a < b);
      assert.deepEqual(sorted, items.toSorted());
    });
    fc.assert(property, { seed: 1 });
  });

  it("stays far from quadratic against McIlroy's adversary, which defeats any quicksort", () => {
    const count = 5000;
    const values = new Array(count).fill(Infinity);
    let [frozen, candidate, comparisons] = [0, 0, 0];
    const items = Uint32Array.from(values.keys());
    introsort(items, (a, b) => {
      comparisons++;
      if (values[a] === Infinity && values[b] === Infinity) values[a === candidate ? a : b] = frozen++;
      candidate = values[a] === Infinity ? a : values[b] === Infinity ? b : candidate;
      return values[a] < values[b];
    });
    assert.ok(items.every((item, at) => at === 0 || values[items[at - 1]] <= values[item]));
    assert.ok(comparisons < 100 * count, `${comparisons} comparisons`);
  });
});
