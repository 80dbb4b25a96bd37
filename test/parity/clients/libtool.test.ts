import assert from 'node:assert/strict';
import fs from 'node:fs';
import { CLI, shell } from '../../support/commands';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const TOOLS = ['ar', 'ranlib', 'nm', 'strip'];
const PROJECT = {
  'configure.ac': `AC_INIT([shapes], [1])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([foreign no-dependencies])
AC_PROG_CC
LT_INIT
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
`,
  // libtool lists the exports with nm, and unpacks a convenience library with ar.
  'Makefile.am': `noinst_LTLIBRARIES = libparts.la
libparts_la_SOURCES = parts.c
lib_LTLIBRARIES = libshapes.la
libshapes_la_SOURCES = shapes.c
libshapes_la_LIBADD = libparts.la
libshapes_la_LDFLAGS = -export-symbols-regex '^shape_'
bin_PROGRAMS = app
app_SOURCES = app.c
app_LDADD = libshapes.la
`,
  'm4/.keep': '',
  'parts.c': 'int side(void) { return 6; }\nint shape_corners = 4;\n',
  'shapes.c': `int side(void);
int shape_area(void) { return side() * side(); }
__attribute__((weak)) int shape_margin(void) { return 2; }
`,
  'app.c': `#include <stdio.h>
extern int shape_area(void), shape_margin(void), shape_corners;
int main(void) { printf("%d\\n", shape_area() + shape_margin() + shape_corners); }
`,
};

describe('a libtool project', () => {
  needs('libtool', 'autoconf', 'automake', 'make', 'g++');

  it("installs with binlens as its tools what it does with GNU's", () => {
    const cwd = scratch(PROJECT);
    fs.mkdirSync(`${cwd}/links`);
    for (const tool of TOOLS) fs.symlinkSync(CLI, `${cwd}/links/${tool}`);
    shell(cwd, 'autoreconf -i');

    // The second run takes what does not depend on the tools from the first one's cache.
    function install(name, prefix) {
      const tools = TOOLS.map((tool) => `${tool.toUpperCase()}=${prefix}${tool}`).join(' ');
      return shell(
        cwd,
        `export CONFIG_SHELL=/bin/sh; mkdir ${name}; cd ${name}
         [ ! -f ../gnu/config.cache ] || grep -E '^ac_cv_(header|func|c_|prog_cc|objext|build|host)' ../gnu/config.cache >config.cache
         sh ../configure -C --prefix=$PWD/installed ${tools} >log; make install-strip >log
         grep -E '^(striplib|old_striplib|global_symbol_pipe|nm_file_list_spec|archiver_list_spec)=' libtool | sed 's,${cwd}/links/,,'
         cd installed; bin/app
         nm -D --defined-only lib/libshapes.so; nm -s lib/libshapes.a
         for file in bin/app lib/libshapes.so lib/libshapes.a; do objdump -h $file | awk '/^ +[0-9]/ { print $2 }' | grep -E 'debug|text|data' | sort; nm $file 2>&1 | wc -l; done`,
      );
    }
    const expected = install('gnu', '');
    assert.match(expected, /^42\n[^]* W shape_margin/m);
    assert.doesNotMatch(expected, /\.debug_/);
    assert.equal(install('ours', `${cwd}/links/`), expected);
  });
});
