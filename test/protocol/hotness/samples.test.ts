import assert from 'node:assert/strict';
import { binlens, shell } from '../../support/commands';
import { pageOf } from '../../support/editors';
import { Server } from '../../support/lsp';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const SOURCE = `volatile int sink;
static inline __attribute__((always_inline)) void step(int i) {
  sink += i;
}
int main(void) {
  for (int i = 0; i < sink; i++)
    step(i);
  return sink;
}
`;

describe('heat from a sample profile', () => {
  needs('clang-22', 'llvm-22');
  afterEach(() => Server.stopAll());

  for (const flags of ['--text', '--use-md5']) {
    it(`puts samples on their lines, inlined ones too, from ${flags}`, async () => {
      const cwd = scratch({
        'a.c': SOURCE,
        'samples.txt': 'main:100000:1\n 1: 10000\n 1.2: 15000\n 2: step:75000\n  1: 75000\n',
      });
      shell(cwd, `clang-22 -g -O1 a.c -o a; llvm-profdata-22 merge --sample ${flags} samples.txt -o a.profdata`);
      const server = await Server.start(cwd);
      const { lines } = await server.request('binlens/fileHeat', { uri: server.uri('a.c') });
      assert.deepEqual(lines.map(({ line, coverage }) => [line + 1, coverage]).sort(), [
        [3, 0.75],
        [6, 0.25],
      ]);
      assert.deepEqual(await server.problems(), []);
      const page = pageOf(server, { file: `${cwd}/a.profdata` });
      const lineOf = (line) => ({ kind: 'source', file: `${cwd}/a.c`, line: line - 1 });
      assert.deepEqual(await page.act('functions', 'source', 0), lineOf(5));
      assert.deepEqual(await page.act({ name: 'lines', argument: '0' }, 'source', 1), lineOf(6));
      assert.deepEqual(await page.act({ name: 'lines', argument: '0' }, 'source', 2), lineOf(3));
      assert.match(binlens('hot', ['a', 'a.profdata'], { cwd }).stdout, /Share +Total +Self +Unfollowed/);
      const { functions } = JSON.parse(binlens('hot', ['a', 'a.profdata', '--json'], { cwd }).stdout);
      assert.deepEqual(
        functions.map(({ name, coverage }) => [name, coverage]),
        [
          ['step', 0.75],
          ['main', 0.25],
        ],
      );
    });
  }

  it('says when no binary has its functions', async () => {
    const cwd = scratch({ 'a.c': SOURCE, 'a.prof': 'other:5:1\n 1: 5\n' });
    shell(cwd, 'clang-22 -g a.c -o a');
    const server = await Server.start(cwd);
    await assert.rejects(pageOf(server, { file: `${cwd}/a.prof` }).act('functions', 'source', 0), /No binary in the/);
    const { problems } = await server.request('binlens/hotSpots');
    assert.match(problems[0], /a\.prof: no binary in the workspace has its functions/);
  });
});
