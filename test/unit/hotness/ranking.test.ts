import assert from 'node:assert/strict';
import fc from 'fast-check';
import { attempt, InputError } from '../../../server/src/engine/bytes/error';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { readIr } from '../../../server/src/engine/formats/ir/read';
import { programOfIr } from '../../../server/src/engine/hotness/ir/program';
import { programOfHeat } from '../../../server/src/engine/hotness/line-heat';
import { newProfiledFunction } from '../../../server/src/engine/hotness/program';
import { rank } from '../../../server/src/engine/hotness/rank';

/** `functions` maps a name to its invocations, its self, and the count of its calls of each callee. */
function totalsOf(functions) {
  const profiled = new Map(
    functions.map(([name, invocations]) => [name, newProfiledFunction(name, undefined, invocations)]),
  );
  for (const [name, , self, callees] of functions) {
    const calls = Object.entries(callees).map(([callee, count]) => ({ callee: profiled.get(callee) ?? callee, count }));
    profiled.get(name).runs.push({ block: 0, file: undefined, line: 0, size: 1, count: self, loop: undefined, calls });
  }
  const ranking = rank({ unit: 'regions', isExact: true, functions: [...profiled.values()], notes: [] });
  return Object.fromEntries(ranking.functions.map(({ name, total }) => [name, total]));
}

async function rankText(text, encoding = 'utf8') {
  const code = readIr(new MemorySource('a.ll', Buffer.from(text, encoding)));
  return rank(await programOfIr(code, () => () => undefined), true);
}

const blockCounts = ({ functions }) => functions[0].blocks.map(({ invocations }) => Math.round(invocations));

describe('the cost of calls', () => {
  const program = [
    ['main', 1, 10, { a: 1, even: 2, leaf: 1, external: 3 }],
    ['a', 1, 20, { leaf: 3 }],
    ['even', 6, 60, { odd: 4 }],
    ['odd', 4, 40, { even: 4, leaf: 6 }],
    ['leaf', 10, 1000, {}],
  ];

  it("is the callee's average, with a cycle as one unit, in any order of functions", () => {
    const orders = fc.shuffledSubarray(program, { minLength: program.length });
    const check = (order) => assert.deepEqual(totalsOf(order), { main: 1130, a: 320, even: 700, odd: 700, leaf: 1000 });
    fc.assert(fc.property(orders, check), { seed: 1 });
  });

  it('never shares out more than the callee did', () => {
    assert.equal(
      totalsOf([
        ['main', 1, 1, { leaf: 50 }],
        ['leaf', 10, 1000, {}],
      ]).main,
      1001,
    );
  });

  it('follows a chain of 50,000 calls', () => {
    const chain = Array.from({ length: 50_000 }, (_, i) => [`f${i}`, 1, 1, i > 0 ? { [`f${i - 1}`]: 1 } : {}]);
    assert.equal(totalsOf(chain.reverse()).f49999, 50_000);
  });
});

describe('heat by line', () => {
  it('ranks functions and lines', () => {
    const at = (line) => ({ file: 'a.c', line, column: 0 });
    const lines = [
      { place: at(2), work: 30 },
      { place: at(3), work: 10 },
    ];
    const { files, functions } = rank(
      programOfHeat([{ name: 'f', place: at(1), invocations: 2, lines }], 'samples', []),
    );
    assert.deepEqual([functions[0].total, files.get('a.c').lines.get(2).coverage], [40, 0.75]);
  });
});

describe('textual IR', () => {
  const loop = (stay, leave) => `define void @"two words"(i1 %c) !prof !0 {
entry:
  br label %"the test"
"the test":                                       ; preds = %body, %entry
  br i1 %c, label %body, label %done, !prof !1
body:
  call void asm "nop", ""()
  br label %"the test"
done:
  ret void
}
!0 = !{!"function_entry_count", i64 10}
!1 = !{!"branch_weights", i32 ${stay}, i32 ${leave}}
`;

  it('takes weights that add up as counts', async () => {
    const ranking = await rankText(loop(50, 10));
    assert.deepEqual([blockCounts(ranking), ranking.isExact, ranking.total], [[10, 60, 50, 10], true, 180]);
    const [{ invocations, iterations, externalCalls }] = ranking.loops;
    assert.deepEqual([ranking.functions[0].name, invocations, iterations, externalCalls], ['two words', 10, 50, 0]);
  });

  it('takes other weights as ratios, and says so', async () => {
    const ranking = await rankText(loop(5, 1));
    assert.deepEqual([blockCounts(ranking), ranking.isExact], [[10, 60, 50, 10], false]);
  });

  it('reads a weight of more than 31 bits, which is printed as negative', async () => {
    assert.equal((await rankText(loop(-1, 10))).loops[0].iterations, 2 ** 32 - 1);
  });

  it('keeps the counts of a function that never returned, as estimates', async () => {
    const { loops, isExact } = await rankText(loop(1000, 0).replace('i64 10', 'i64 1'));
    assert.deepEqual([loops[0].invocations, loops[0].iterations, isExact], [1, 1000, false]);
  });

  it('gives a finite count to a loop that is never left', async () => {
    assert.ok((await rankText(loop(7, 0))).total < 1e6);
  });

  it('solves a cycle with two entries, which is no loop', async () => {
    const ranking = await rankText(`define void @f(i1 %c) !prof !0 {
  br i1 %c, label %a, label %b, !prof !1
a:
  br label %b
b:
  br i1 %c, label %a, label %done, !prof !1
done:
  ret void
}
!0 = !{!"function_entry_count", i64 100}
!1 = !{!"branch_weights", i32 1, i32 1}`);
    assert.deepEqual([blockCounts(ranking), ranking.loops], [[100, 150, 200, 100], []]);
  });

  it('reads CRLF, a byte-order mark and UTF-16', async () => {
    const text = `\uFEFF${loop(50, 10).replaceAll('\n', '\r\n')}`;
    for (const encoding of ['utf8', 'utf16le']) assert.equal((await rankText(text, encoding)).total, 180);
  });

  it('names the line of what is wrong', () => {
    const failure = (text) => attempt(() => readIr(new MemorySource('a.ll', Buffer.from(text))).functions[0].blocks());
    assert.ok(failure(loop(1, 1).slice(0, 90)) instanceof InputError);
    assert.match(failure(loop(1, 1).replace('\nbody:', '\nother:')).message, /^a\.ll: .*not defined \(line 5\)/);
    assert.match(failure(loop(1, 1).replace(/!1 = .*/, '')).message, /!1 is not defined/);
  });
});
