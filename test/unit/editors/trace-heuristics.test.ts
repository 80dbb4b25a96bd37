import assert from 'node:assert/strict';
import { isWorthHovering, isWorthLinking, looksLikeFrame } from '../../../client/src/traces/heuristics';
import { TRACE_CASES } from '../../support/trace-cases';

const DOCUMENTS = {
  markdown: { languageId: 'markdown', uri: 'file:///p/NOTES.md' },
  log: { languageId: 'log', uri: 'file:///p/run.log' },
  text: { languageId: 'plaintext', uri: 'file:///p/notes.txt' },
  map: { languageId: 'plaintext', uri: 'file:///p/firmware.map' },
  sourceMap: { languageId: 'json', uri: 'file:///p/app.js.map' },
  pasted: { languageId: 'javascript', uri: 'untitled:Untitled-1' },
  js: { languageId: 'javascript', uri: 'file:///p/a.js' },
  python: { languageId: 'python', uri: 'file:///p/a.py' },
  java: { languageId: 'java', uri: 'file:///p/A.java' },
  c: { languageId: 'c', uri: 'file:///p/a.c' },
  cpp: { languageId: 'cpp', uri: 'file:///p/a.cc' },
  rust: { languageId: 'rust', uri: 'file:///p/a.rs' },
};

/** The pointer is at the `‸`. The result says what starts the server: `sight`, only a `hover`, or `nothing`. */
function trigger(document, marked) {
  const line = { ...DOCUMENTS[document], text: marked.replace('‸', '') };
  const onHover = isWorthHovering(line, marked.indexOf('‸'));
  return looksLikeFrame(line) && onHover
    ? 'sight'
    : looksLikeFrame(line)
      ? 'sight alone'
      : onHover
        ? 'hover'
        : 'nothing';
}

function check(expected, documents, lines) {
  for (const line of lines) {
    it(`${line} in ${documents}: ${expected}`, () => {
      for (const document of documents.split(' ')) assert.equal(trigger(document, line), expected, document);
    });
  }
}

describe('text that starts the server', () => {
  const NOT_ADDRESSES = [
    'Released on 2024‸0131',
    'crashed at 2024‸0131',
    'my PC 2024‸0131',
    'on 0131‸2024',
    'at 17066‸59200 seconds',
    'at 17066592‸00123456 microseconds',
    'served 1234‸5678 requests',
    'order 0000‸1234',
    'default: 1000‸0000',
    'fixed in 3f2a‸9c1b',
    'HEAD is now at 0d9e‸41f7',
    'span 4bf92f35‸77b34da6',
    'id 550e‸8400-e29b-41d4-a716-446655440000',
    'id 00ae‸8400-e29b-41d4-a716-446655440000',
    'id 550e8400-e29b-41d4-a716-4466‸55440000',
    'magenta is #ff00‸ff80',
    'blue is #0000‸ff80',
    'magenta is ff00‸ff80',
    'color: 0x12ab‸34cd',
    'failed with error 0x8007‸0005',
  ];
  check('nothing', 'markdown log text pasted', NOT_ADDRESSES);
  check(
    'nothing',
    'js java c rust',
    NOT_ADDRESSES.map((line) => `// ${line}`),
  );
  check('nothing', 'markdown log text pasted', [
    'magenta is 0xff‸00ff',
    'magenta is 0xff00‸ff80',
    'the palette [0xff‸00ff, 0x3366cc]',
    '<app.User object at 0x7f8b1c‸0d5e50>',
    'panic: runtime‸ error: index out of range',
    'set _REG‸ISTRY first',
    'see /list/?us‸er@example',
  ]);
  check('nothing', 'markdown pasted', [
    'it reads base + 0x1‸0 and table[0x1000]',
    '#1 0x12‸ab34',
    'the seed is 0x9e3779b9‸7f4a7c15',
    'the mask is 0xffffffff‸ffffffff',
    'the magic number is 0xdead‸beef',
  ]);
  check('nothing', 'js java', [
    '// 0xff‸00ff',
    '// base + 0x1‸0',
    ' * 0x0800‸0456',
    '// at 0x55b120‸0684a5',
    'f(0x40‸1136);',
  ]);
  check('nothing', 'python', ['# pc 0x55b120‸0684a5', '# table[0x10‸00]', '_RE‸GEX = 1', '_ZE‸RO = _D3 = 0']);
  check('nothing', 'sourceMap', ['{"sourcesContent":["a + 0x10‸00"]}']);
  check('nothing', 'c cpp rust', ['x = 0x0800‸0456;']);

  check('hover', 'log text', [
    'jumped to 0x40‸1136 and stopped',
    'segfault at 0 ip 00005555‸555551c4 sp 00007ffd23bbfc90',
    '00000000‸00401136 T main',
    '0800‸0456 T main',
    'HardFault at 400d‸1234',
    'returns to 00007ff6`a100‸1234',
  ]);
  check('hover', 'markdown', ['It dies in 0x55b120‸0684a5 each time.', 'The address 0x40‸1136 is in main.']);
  check('hover', 'map', [
    ' .text  0x0800‸0100  0x24 main.o',
    '2000‸0010 g O .bss counter',
    ' 0001:00000010 main 00000001‸40001010 f',
  ]);
  check('hover', 'c cpp rust', ['f(); // see 0x40‸1136', '/* 0x0800‸0456 */', '// crashed at 400d‸1234']);
  check('hover', 'markdown log js python c', ['_ZN2ns5‸parseEPKc', '_Zn‸wm', '?f@@YA‸HH@Z', '_RNvCs1234_‸5crate1f']);

  check('sight', 'markdown log text pasted', [
    '    #0 0x40‸1136 in main',
    '0x0800‸0456',
    '0x55b120‸0684a5',
    ' 0  app + 0x12‸34',
    'libc.so.6 + 0x27‸249',
  ]);
  check('sight', 'c cpp rust', ['// #0 0x55b120‸0684a5 in main', '// app+0x12‸34', '// called from 0x0800‸0456']);

  for (const [name, text] of Object.entries(TRACE_CASES)) {
    // That case has only an address in the middle of a sentence, which needs a hover.
    if (name === 'bare addresses with mappings') continue;
    it(`sees a trace of ${name} in a log, in Markdown and in a C comment`, () => {
      const lines = text.split('---')[0].split('\n');
      for (const [document, prefix] of [
        ['log', '09:41:07 '],
        ['markdown', ''],
        ['pasted', ''],
        ['c', '// '],
      ])
        assert.ok(
          lines.some((line) => looksLikeFrame({ ...DOCUMENTS[document], text: prefix + line })),
          document,
        );
    });
  }

  for (const [line, whenIdle, whenRunning] of [
    ['app(+0x2a28)[0x55b120068a28]', true, true],
    ['jumped to 0x401136', true, true],
    ['background 0x12ab34, border 0xff00ff', false, true],
    ['<app.User object at 0x7f8b1c0d5e50>', false, true],
    ['3f2a9c1b Release 20240131', false, false],
  ]) {
    it(`decides whether to link ${line} in a terminal`, () =>
      assert.deepEqual([isWorthLinking(line, false), isWorthLinking(line, true)], [whenIdle, whenRunning]));
  }

  it('is quick on long lines that nearly match', () => {
    const began = Date.now();
    for (const unit of ['a', ' ', '1', '/a', '0x12345678 ', 'a!', '<a', '_Z', 'pc ', '?a', '`12345678 '])
      trigger('log', `${unit.repeat(100_000)}‸${unit.repeat(100_000)}`);
    assert.ok(Date.now() - began < 5000);
  });
});
