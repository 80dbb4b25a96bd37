import assert from 'node:assert/strict';
import fs from 'node:fs';
import { llvm, shell } from '../../support/commands';
import { editorInputs, ODD_NAMES, pageOf } from '../../support/editors';
import { Server } from '../../support/lsp';
import { needs } from '../../support/requirements';

const number = (text) => Number(text.replace(/,| bytes?/g, ''));
const column = (rows, title) => rows.map((row) => row[title]);

describe('the object editor', () => {
  needs('clang-22', 'lld-22', 'llvm-22');
  let cwd, server;
  const open = (name, more) => pageOf(server, { file: `${cwd}/${name}`, ...more });
  const printed = (tool, ...args) => llvm(tool, args, { cwd }).stdout.trim().split('\n');

  before(async () => {
    cwd = editorInputs();
    server = await Server.start(cwd);
  });
  after(() => Server.stopAll());

  describe("GCC's LTO objects", () => {
    needs('g++');

    it('show the symbols of their intermediate code, alone and in an archive', async () => {
      shell(cwd, 'gcc -flto -c y/u.c -o slim.o; gcc-ar rc slim.a slim.o');
      for (const name of ['slim.o', 'slim.a']) {
        const rows = (await open(name).rows('symbols')).map((row) => `${row.nm} ${row.Name}`);
        assert.deepEqual(rows.sort(), ['D twice', 'T from_y', 'U from_x']);
      }
    });
  });

  describe('overview', () => {
    it('gives the build ID and the totals that LLVM gives', async () => {
      const facts = await open('libshapes.so').facts();
      assert.equal(facts['Build ID'], /Build ID: (\w+)/.exec(printed('readelf', '-n', 'libshapes.so'))[1]);
      const totals = printed('size', 'libshapes.so')[1].trim().split(/\s+/).slice(0, 3).map(Number);
      assert.deepEqual([facts.text, facts.data, facts.bss].map(number), totals);
      assert.deepEqual([facts['Debug info'], facts['Coverage data'], facts.Flash], ['DWARF', 'none', undefined]);
    });

    it("keeps a firmware's reserved heap out of its bss", async () => {
      const facts = await open('firmware.elf').facts();
      shell(cwd, 'llvm-objcopy-22 -O binary firmware.elf firmware.bin');
      assert.equal(number(facts.Flash), fs.statSync(`${cwd}/firmware.bin`).size);
      assert.deepEqual([facts['RAM: bss'], facts.RAM, facts['Reserved: .heap']].map(number), [256, 260, 32768 - 260]);
    });

    it('measures firmware by what reaches the device', async () => {
      const page = open('firmware.elf');
      const { summary, tabs } = await page.page();
      assert.equal(summary.at(-1), '260 bytes of RAM');
      assert.ok(!column(tabs, 'label').includes('Imports'));
      const { node } = await page.tree('size');
      assert.deepEqual(column(node.children, 'name').sort(), ['.bss', '.data', '.heap', '.text']);
    });

    it('shows the slice that is picked', async () => {
      const [picker] = (await open('universal.o').page()).controls;
      assert.deepEqual(column(picker.choices, 'value').sort(), ['arm64', 'x86_64']);
      assert.equal((await open('universal.o', { options: { slice: 'x86_64' } }).facts()).Architecture, 'x86_64');
      assert.equal((await open('universal.o', { options: { slice: 'arm64' } }).facts()).Architecture, 'aarch64');
    });

    it('says what a file is that only shares the extension', async () => {
      assert.deepEqual(await open('model.obj').page(), {
        kind: 'notice',
        message: 'This is a Wavefront 3D model.',
        isText: true,
      });
      assert.equal((await open('script.so').page()).message, 'This is a linker script.');
      assert.match((await open('absent.o').page()).detail, /absent\.o: No such file/);
    });

    it('shows what is left of a damaged file, and where the rest was', async () => {
      fs.writeFileSync(`${cwd}/cut.so`, fs.readFileSync(`${cwd}/libshapes.so`).subarray(0, -100));
      const page = open('cut.so');
      assert.match((await page.view('overview')).problems.join(), /truncated.*section header table, offset 0x/);
      assert.equal((await page.facts()).Format, 'elf64-x86-64');
      assert.ok(column(await page.rows('segments'), 'Name').includes('LOAD'));
      await assert.rejects(page.view('sections'), /cut\.so: truncated/);
    });

    it('answers from the new file once it is rewritten', async () => {
      const names = async () => column(await open('live.o').rows('symbols'), 'Name');
      fs.copyFileSync(`${cwd}/report.o`, `${cwd}/live.o`);
      assert.deepEqual(await names(), ['report']);
      fs.copyFileSync(`${cwd}/x/u.o`, `${cwd}/live.o`);
      assert.deepEqual(await names(), ['from_x', 'twice']);
    });
  });

  describe('tables', () => {
    for (const file of ['shapes.o', 'shapes.obj', 'shapes.dylib', 'shapes.wasm', 'shapes.bc']) {
      it(`lists the symbols of ${file} that nm lists, under each of its filters`, async () => {
        const filters = [[{}], [{ show: 'defined' }, '-U'], [{ external: true }, '-g'], [{ noWeak: true }, '-W']];
        for (const [options, ...flags] of filters) {
          const rows = await open(file).rows({ name: 'symbols', options: { demangle: false, ...options } });
          const expected = printed('nm', '-pP', ...flags, file).filter(Boolean);
          assert.deepEqual(
            rows.map(({ Name, nm }) => `${Name} ${nm}`),
            expected.map((line) => line.split(' ', 2).join(' ')),
          );
        }
      });
    }

    it('filters by words, by mangled name and by regular expression', async () => {
      const names = async (query) => column(await open('shapes.o').rows('symbols', query), 'Name');
      assert.deepEqual(await names({ filter: 'area int,' }), ['shapes::area(int, int)']);
      assert.deepEqual(await names({ filter: '_ZN6shapes5table' }), ['shapes::table']);
      assert.deepEqual(await names({ filter: '^(start|zeros)$', isRegex: true }), ['start', 'zeros']);
      assert.deepEqual(await names({ filter: 'Start' }), []);
      await assert.rejects(names({ filter: '(', isRegex: true }), /Invalid regular expression/);
    });

    it('gives up on a regular expression that would never end', async () => {
      await assert.rejects(
        open('odd.o').rows('symbols', { filter: '(.*)*(.*)*\\1~', isRegex: true }),
        /takes too long/,
      );
    });

    it('sorts by value, with empty cells last', async () => {
      const rows = await open('shapes.o').rows('symbols', { sort: { column: 1, descending: true } });
      assert.deepEqual(column([...rows.slice(0, 2), rows.at(-1)], 'Name'), ['zeros', 'shapes::table', 'report']);
    });

    it('lists relocations, imports and exports', async () => {
      const types = printed('objdump', '-r', 'shapes.o').flatMap((line) => /R_X86_64_\w+/.exec(line) ?? []);
      assert.deepEqual(column(await open('shapes.o').rows('relocations'), 'Type'), types);
      assert.deepEqual(await open('shapes.dll').rows('imports'), [{ Name: 'report', Library: 'report.dll' }]);
      assert.deepEqual(column(await open('shapes.dll').rows('exports'), 'Name'), ['start']);
    });

    it("names what a relative relocation's addend points to", async () => {
      fs.writeFileSync(`${cwd}/pointer.c`, 'static int list[4]; int *second = &list[1];');
      shell(cwd, 'clang-22 --target=x86_64-linux-gnu -fPIC -c pointer.c; ld.lld-22 -shared pointer.o -o pointer.so');
      assert.deepEqual(column(await open('pointer.so').rows('relocations'), 'Target'), ['(list+0x4)']);
    });

    it('copies names as they are, and exports them so that a spreadsheet takes none for a formula', async () => {
      const query = { view: { name: 'symbols' } };
      const copied = await open('odd.o').ask('text', { query, selection: [[0, ODD_NAMES.length]] });
      assert.deepEqual(
        copied.split('\n').map((line) => line.split('\t')[0]),
        ODD_NAMES,
      );
      await open('odd.o').ask('csv', { query, destination: `${cwd}/odd.csv` });
      const lines = fs.readFileSync(`${cwd}/odd.csv`, 'utf8').trim().split('\r\n');
      assert.deepEqual(
        lines.map((line) => /^("[^"]*"|[^,]*)/.exec(line)[0]),
        ['Name', ODD_NAMES[0], "'=1+2", "'@SUM(A1)", `"'+a,b"`, "'-[Shape area]"],
      );
    });

    it("shows a symbol's bytes, and finds text, bytes and addresses in a dump", async () => {
      const page = open('shapes.o');
      assert.deepEqual(column(await page.rows(await page.symbolView('^greeting', 'Bytes')), 'Text'), [
        'hello, shapes·',
      ]);
      const row = fs.readFileSync(`${cwd}/shapes.o`).indexOf('hello') >> 4;
      const find = (text) => page.ask('find', { view: { name: 'hex' }, text, after: row + 1 });
      assert.deepEqual(await Promise.all(['hello', '68 65 6c 6c', '0x25', 'absent'].map(find)), [row, row, 2, null]);
    });

    it('leads from a symbol to its source line', async () => {
      const lines = fs.readFileSync(`${cwd}/shapes.cpp`, 'utf8').split('\n');
      for (const file of ['shapes.o', 'libshapes.so']) {
        for (const [filter, text] of [
          ['start', 'int start('],
          ['perimeter', 'int perimeter('],
          ['counter', 'int counter'],
        ]) {
          const line = lines.findIndex((each) => each.includes(text));
          assert.deepEqual(await open(file).act('symbols', 'source', 0, { filter }), {
            kind: 'source',
            file: `${cwd}/shapes.cpp`,
            line,
          });
        }
      }
      await assert.rejects(open('shapes.dll').act('symbols', 'source', 0, { filter: 'start' }), /debug info/);
    });
  });

  describe('disassembly', () => {
    async function assertDecodes(file, imported) {
      const page = open(file);
      const view = await page.symbolView('^_?start$', 'Disassembly');
      const rows = await page.rows(view);
      const listing = printed('objdump', '-dz', file);
      const theirs = listing
        .slice(listing.findIndex((line) => /<_?start>:$/.test(line)))
        .flatMap((line) => /^ *([\da-f]+):/.exec(line)?.[1] ?? []);
      assert.ok(rows.length > 10);
      assert.deepEqual(
        column(rows, 'Address').map(BigInt),
        theirs.slice(0, rows.length).map((at) => BigInt(`0x${at}`)),
      );
      const targets = column(rows, 'Target');
      assert.ok(targets.includes(imported), targets.join());
      const call = targets.findIndex((target) => target.includes('shapes::area(int)'));
      assert.match((await page.act(view, 'follow', call)).pane.title, /shapes::area\(int\)/);
      const loop = targets.findIndex((target, at) => at > call && target.startsWith('+'));
      const [[head]] = (await page.act(view, 'follow', loop)).selection;
      assert.ok(head > 0 && head <= call, 'the loop leads back to before the call');
    }

    const machines = {
      x86_64: '',
      i386: '',
      aarch64: '',
      armv7: 'eabihf',
      thumbv7: 'eabihf -mthumb',
      riscv32: '',
      riscv64: '',
    };
    for (const [target, flags] of Object.entries(machines)) {
      it(`names what ${target} code calls, before and after linking`, async () => {
        shell(
          cwd,
          `clang-22 --target=${target}-linux-gnu${flags} -O1 -fno-exceptions -fPIC -c shapes.cpp -o ${target}-elf.o
           ld.lld-22 -shared -Bsymbolic ${target}-elf.o -o ${target}.so`,
        );
        await assertDecodes(`${target}-elf.o`, 'report');
        await assertDecodes(`${target}.so`, 'report@plt');
      });
    }

    it('names what Mach-O and PE code calls', async () => {
      await assertDecodes('shapes.dylib', '_report@stub');
      await assertDecodes('shapes.obj', 'report');
      const thunk = await open('shapes.dll').rows(await open('shapes.dll').symbolView('^report$', 'Disassembly'));
      assert.match(thunk[0].Target, /^(__imp_report|report@got)$/);
    });
  });

  describe('size', () => {
    const sizes = ({ children }) => Object.fromEntries(children.map(({ name, size }) => [name, size]));
    function assertAddsUp({ size, children }) {
      if (!children) return;
      assert.equal(
        children.reduce((sum, child) => sum + child.size, 0),
        size,
      );
      children.forEach(assertAddsUp);
    }

    it('accounts for each byte of a file once, however it is grouped', async () => {
      for (const file of [
        'shapes.o',
        'libshapes.so',
        'shapes.obj',
        'shapes.dll',
        'arm64.o',
        'shapes.dylib',
        'shapes.wasm',
        'firmware.elf',
      ]) {
        for (const group of ['section', 'namespace', 'unit']) {
          const { node } = await open(file).tree({ name: 'size', options: { group, measure: 'file' } });
          assert.equal(node.size, fs.statSync(`${cwd}/${file}`).size, file);
          assertAddsUp(node);
        }
      }
    });

    it('zooms in by section, namespace and overload', async () => {
      const page = open('libshapes.so');
      assert.deepEqual(sizes((await page.tree('size', ['.data', 'shapes'])).node), { table: 100 });
      const { node } = await page.tree('size', ['.text', 'shapes', 'area']);
      const overloads = printed('nm', '-SC', 'libshapes.so').map((line) => /^\w+ (\w+) T (shapes::area.*)/.exec(line));
      assert.deepEqual(
        sizes(node),
        Object.fromEntries(overloads.filter(Boolean).map(([, size, name]) => [name, parseInt(size, 16)])),
      );
      assert.equal(
        sizes((await page.tree({ name: 'size', options: { measure: 'memory' } }, ['.bss'])).node).zeros,
        256,
      );
      assert.ok('start' in sizes((await page.tree({ name: 'size', options: { group: 'unit' } }, ['shapes.cpp'])).node));
    });

    it('compares two builds', async () => {
      const rows = await open('later.o').rows({ name: 'compare', argument: `${cwd}/shapes.o` });
      const of = (name) => rows.find(({ Name }) => Name === name);
      assert.deepEqual(of('shapes::table'), {
        Name: 'shapes::table',
        Change: '+200',
        Status: 'grew',
        Before: '100',
        After: '300',
        Section: '.data',
      });
      assert.deepEqual(
        [of('shapes::volume(int)').Status, of('shapes::perimeter(int)').Status, of('start')],
        ['added', 'removed', undefined],
      );
      const growth = fs.statSync(`${cwd}/later.o`).size - fs.statSync(`${cwd}/shapes.o`).size;
      assert.equal(
        column(rows, 'Change').reduce((sum, text) => sum + number(text), 0),
        growth,
      );
    });
  });

  it('answers every view of seeded damage with rows or a refusal', async () => {
    const REQUEST_FAILED = -32803;
    const refused = (error) => assert.equal(error.code, REQUEST_FAILED, error.message);
    let state = 1;
    const random = (limit) => (state = (state * 48271) % 2147483647) % limit;
    for (const name of ['libshapes.so', 'shapes.o', 'shapes.dll', 'shapes.dylib', 'shapes.wasm', 'three.a']) {
      for (let round = 0; round < 12; round++) {
        const bytes = fs.readFileSync(`${cwd}/${name}`);
        for (let left = 8; left > 0; left--)
          bytes[random(left % 2 ? Math.min(bytes.length, 1500) : bytes.length)] = [0, 0xff, random(256)][random(3)];
        fs.writeFileSync(`${cwd}/${round}-${name}`, round % 6 === 0 ? bytes.subarray(0, random(bytes.length)) : bytes);
        const page = open(`${round}-${name}`);
        for (const { view } of (await page.page()).tabs ?? []) {
          const read = async ({ kind }) => (kind === 'table' ? page.rows(view) : kind === 'treemap' && page.tree(view));
          await page.view(view).then(read).catch(refused);
        }
        const query = { view: { name: 'symbols' }, filter: 'start' };
        const pane = await page.ask('detail', { query, position: 0 }).catch(refused);
        for (const { view } of pane?.tabs ?? []) await page.view(view).catch(refused);
      }
    }
  });
});
