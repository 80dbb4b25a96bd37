import assert from 'node:assert/strict';
import { shell } from '../../support/commands';
import { layoutsOf } from '../../support/layouts';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const HEADERS = 'stdio.h signal.h netdb.h dirent.h pthread.h elf.h termios.h time.h regex.h sys/stat.h sys/timex.h'
  .concat(' sys/user.h net/if.h netinet/ip.h netinet/tcp.h linux/perf_event.h linux/input.h linux/videodev2.h')
  .split(' ');

/** Each named struct's size, its own members' places, and its bits of holes and padding. */
function paholeLayouts(text) {
  return [...text.matchAll(/^struct (\w+) \{\n([^]*?)^\}/gm)].map(([, name, body]) => {
    const figure = (label) => Number(new RegExp(`^\\t/\\* .*\\b${label}: (\\d+)`, 'm').exec(body)?.[1] ?? 0);
    const members = [...body.matchAll(/^\t\S.*?(?::(\d+))?(?: __attr.*)?; +\/\* +(\d+)(?:: *(\d+))? +(\d+) \*\//gm)];
    return {
      name,
      size: figure('size'),
      members: members.map(([, bits, offset, bit, size]) => [8 * offset + Number(bit ?? 0), Number(bits ?? 8 * size)]),
      unused: 8 * (figure('sum holes') + figure('padding')) + figure('sum bit holes') + figure('bit_padding'),
    };
  });
}

describe('layouts, beside pahole', () => {
  needs('dwarves', 'g++', 'clang-22');

  for (const compiler of ['gcc -gdwarf-5', 'gcc -gdwarf-4', 'clang-22']) {
    it(`the system's structs, from ${compiler}`, () => {
      const cwd = scratch({ 'a.c': `${HEADERS.map((name) => `#include <${name}>\n`).join('')}int main() {}\n` });
      const expected = paholeLayouts(shell(cwd, `${compiler} -g -fno-eliminate-unused-debug-types a.c; pahole a.out`));
      const layouts = layoutsOf(cwd, 'a.out');
      assert.ok(expected.length > 150 && expected.filter(({ unused }) => unused > 0).length > 20);
      for (const { name, ...figures } of expected) {
        const { size, parts, holeBytes, padding, spareBits } = layouts[name];
        const members = parts
          .filter(({ kind, depth }) => kind === 'member' && depth === 0)
          .map(({ offset, size, bitOffset = 0, bitSize = 8 * size }) => [8 * offset + bitOffset, bitSize]);
        assert.deepEqual({ name, size, members, unused: 8 * (holeBytes + padding) + spareBits }, { name, ...figures });
      }
    });
  }
});
