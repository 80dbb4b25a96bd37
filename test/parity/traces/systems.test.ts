import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { CLI, shell } from '../../support/commands';
import { crossCompile } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { buildIdOf, callInOuter, CHAIN, hex, trace } from '../../support/traces';

const AT_CALL = ['leaf c.c:3', 'outer c.c:7'];

function build(target, link, flags = '') {
  const folder = scratch({ 'c.c': CHAIN });
  crossCompile(folder, target, `-g ${flags} c.c -o c.o`);
  shell(folder, link);
  return folder;
}

describe('binlens trace on the logs of other systems', () => {
  needs(...LLVM);

  describe('Android', () => {
    let folder, line;
    before(() => {
      const link =
        'mkdir obj lib; ld.lld-22 -shared -Bsymbolic --build-id=sha1 c.o -o obj/unstripped.so; llvm-strip-22 obj/unstripped.so -o lib/libdemo.so';
      folder = build('aarch64-linux-android24', link, '-fPIC');
      const { call } = callInOuter(folder, 'obj/unstripped.so');
      line = (id) =>
        `01-02 03:04:05.678  900  900 F DEBUG   :       #01 pc ${hex(call, 16)}  /data/app/demo/base.apk!libdemo.so (offset 0x4000) (BuildId: ${id})\n`;
    });

    it('matches a library inside an APK to its unstripped copy by build ID', () => {
      assert.deepEqual(trace(folder, line(buildIdOf(folder, 'lib/libdemo.so'))).sites, AT_CALL);
    });

    it('uses a library with another ID only when told to, and says so', () => {
      const refused = trace(folder, line('ab'.repeat(20)));
      assert.deepEqual(refused.sites, []);
      assert.match(refused.stderr, /has build ID \w+.* where the log has abababab.*so it was not used/);
      const forced = trace(folder, line('ab'.repeat(20)), ['--binary', 'libdemo.so=obj/unstripped.so']);
      assert.deepEqual(forced.sites, AT_CALL);
      assert.match(forced.stderr, /where the log has abababab.*so these lines may be wrong/);
    });

    it('names a library that is cut short', () => {
      const cut = scratch({ 'libdemo.so': fs.readFileSync(`${folder}/lib/libdemo.so`).subarray(0, 200) });
      assert.match(trace(cut, line('ab'.repeat(20))).stderr, /libdemo\.so: truncated/);
    });

    it('asks a debuginfod server once, and only if DEBUGINFOD_URLS names it', async () => {
      const id = buildIdOf(folder, 'lib/libdemo.so');
      const asked = [];
      const server = http.createServer(({ url }, response) => {
        asked.push(url);
        response.end(fs.readFileSync(`${folder}/obj/unstripped.so`));
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const output = (urls) => {
        const env = { ...process.env, DEBUGINFOD_URLS: urls, DEBUGINFOD_CACHE_PATH: scratch() };
        const child = spawn(process.execPath, [CLI, 'trace'], {
          cwd: scratch(),
          env,
          stdio: ['pipe', 'pipe', 'ignore'],
        });
        child.stdin.end(line(id).repeat(2));
        return text(child.stdout);
      };
      try {
        assert.doesNotMatch(await output(''), /=>/);
        assert.match(await output(`http://127.0.0.1:${server.address().port}`), /=> leaf at .*c\.c:3/);
        assert.deepEqual(asked, [`/buildid/${id}/debuginfo`]);
      } finally {
        server.close();
      }
    });
  });

  describe('macOS', () => {
    const SLID = 0x102a44000n;
    let folder;
    const slice = (arch) => {
      const { start, call, after } = callInOuter(folder, `../${arch}`);
      const uuid = /UUID: (\S+)/.exec(shell(folder, `llvm-dwarfdump-22 --uuid ../${arch}`))[1];
      return { uuid, start: start - 0x100000000n, call: call - 0x100000000n, after: after - 0x100000000n };
    };
    before(() => {
      const root = scratch({ 'c.c': CHAIN });
      for (const arch of ['arm64', 'x86_64']) {
        crossCompile(root, `${arch}-apple-macos13`, `-g c.c -o ${arch}.o`);
        shell(
          root,
          `ld64.lld-22 -arch ${arch} -platform_version macos 13.0 13.0 ${arch}.o -o ${arch}; dsymutil-22 ${arch}`,
        );
      }
      // Only a universal dSYM is searched, as an archive of a release has it.
      const inside = 'dSYM/Contents/Resources/DWARF';
      shell(
        root,
        `mkdir -p here/app.${inside}; llvm-lipo-22 -create arm64.${inside}/* x86_64.${inside}/* -output here/app.${inside}/app`,
      );
      folder = `${root}/here`;
    });

    for (const arch of ['arm64', 'x86_64']) {
      it(`matches an .ips to the ${arch} slice of a dSYM by UUID`, () => {
        const { uuid, start, after } = slice(arch);
        const frames = [start, after].map((offset) => ({ imageIndex: 0, imageOffset: Number(offset) }));
        const body = {
          threads: [{ triggered: true, frames }],
          usedImages: [{ name: 'app', arch, base: Number(SLID), uuid: uuid.toLowerCase() }],
        };
        for (const indent of [0, 2]) {
          const log = `{"app_name":"app","bug_type":"309"}\n${JSON.stringify(body, null, indent)}\n`;
          assert.deepEqual(trace(folder, log).sites, ['outer c.c:6', ...AT_CALL]);
        }
      });
    }

    it('reads a .crash, whose images follow its frames', () => {
      const { uuid, start, after } = slice('arm64');
      const log = [
        `0   app   \t0x${hex(SLID + start, 16)} 0x${hex(SLID)} + ${start}`,
        `1   app   \t0x${hex(SLID + after, 16)} outer + ${after - start}`,
        ...Array(3000).fill('a line of some length, so that the images arrive in a later piece'),
        `0x${hex(SLID)} - 0x${hex(SLID + 0x7fffn)} app arm64  <${uuid.replaceAll('-', '').toLowerCase()}> /var/app\n`,
      ];
      assert.deepEqual(trace(folder, log.join('\n')).sites, ['outer c.c:6', ...AT_CALL]);
    });

    it("reads lldb's symbol and offset", () => {
      const { start, after } = slice('arm64');
      const log = `frame #1: 0x${hex(SLID + after, 16)} app\`outer + ${after - start}\n`;
      assert.deepEqual(trace(folder, log).sites, AT_CALL);
    });
  });

  it('reads Windows offsets from a module or a name, and says when it assumes the image base', () => {
    const folder = build(
      'x86_64-w64-windows-gnu',
      'lld-link-22 /debug:dwarf /entry:main /alternatename:__main=sink /nodefaultlib /subsystem:console c.o /out:App.exe',
    );
    const { start, after } = callInOuter(folder, 'App.exe');
    for (const frame of [
      `app+0x${hex(after - 0x140000000n)}`,
      `APP.EXE+0x${hex(after - 0x140000000n)}`,
      `app!outer+0x${hex(after - start)}`,
    ])
      assert.deepEqual(trace(folder, `${frame}\r\n`).sites, AT_CALL, frame);
    const { sites, stderr } = trace(folder, `app.exe+0x${hex(after)}\n`);
    assert.deepEqual(sites, AT_CALL);
    assert.match(stderr, /includes the image base, 0x140000000/);
  });

  it("reads the kernel's frames, in vmlinux and in a module of several sections", () => {
    const link = `ld.lld-22 -e main --image-base=0xffffffff81000000 c.o -o vmlinux
      echo '__attribute__((section(".modinfo"))) char info[] = "name=my_driver";' | clang-22 -xc -c - -o info.o
      ld.lld-22 -r c.o info.o -o my-driver.ko`;
    const folder = build(
      'linux',
      link.replace('c.o info.o', 'c.o info.o --unique'),
      '-ffunction-sections -mcmodel=kernel -fno-pic',
    );
    const { start, after } = callInOuter(folder, 'vmlinux');
    const log = ['', ' [my_driver]'].map(
      (module) => `[  1.5] RIP: 0010:sink+0x0/0x100${module}\n[  1.5]  outer+0x${hex(after - start)}/0x100${module}\n`,
    );
    assert.deepEqual(trace(folder, log.join('')).sites, ['sink c.c:10', ...AT_CALL, 'sink c.c:10', ...AT_CALL]);
    assert.match(trace(folder, 'outer+0x1/0x2\n').stderr, /another build/);
  });

  it('clears the Thumb bit of a fault dump, and takes address 0 as it is', () => {
    const folder = build(
      'arm',
      'echo "SECTIONS { .text 0 : { *(.text*) } /DISCARD/ : { *(.ARM.exidx*) } }" > f.ld; ld.lld-22 -e main -T f.ld c.o -o zephyr.elf',
    );
    const { start, after } = callInOuter(folder, 'zephyr.elf');
    assert.equal(start, 0n);
    const log = `<err> os: r12/ip:  0x00000000 r14/lr:  0x${hex(after + 1n, 8)}\n<err> os: Faulting instruction address (r15/pc): 0x00000000\n`;
    assert.deepEqual(trace(folder, log).sites, [...AT_CALL, 'outer c.c:6']);
  });

  it('picks ESP32 firmware by the SHA-256 that follows the backtrace', () => {
    const link = (name) => `ld.lld-22 -e main -Ttext=0x400d0000 --defsym=${name}=1 c.o -o ${name}.elf`;
    const folder = build('riscv32-unknown-elf', `${link('one')}; ${link('two')}`);
    const backtrace = 'Backtrace: 0x400d0000:0x3ffb1230 0x400d0000:0x3ffb1250\n\n';
    const hash = createHash('sha256')
      .update(fs.readFileSync(`${folder}/two.elf`))
      .digest('hex');
    assert.deepEqual(trace(folder, `${backtrace}ELF file SHA256: ${hash.slice(0, 9)}\n`).sites, [
      'outer c.c:6',
      'outer c.c:6',
    ]);
    assert.match(trace(folder, backtrace).stderr, /Several binaries fit.*Choose one with --binary/);
    assert.match(trace(folder, `${backtrace}ELF file SHA256: 123456789\n`).stderr, /does not have the log's SHA-256/);
  });
});
