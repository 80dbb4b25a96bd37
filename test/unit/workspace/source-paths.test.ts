import assert from 'node:assert/strict';
import { matchSources, SuffixIndex } from '../../../server/src/engine/paths/source-paths';

/** `expected` maps each recorded path to the workspace files that it stands for, joined with spaces. */
function check({ files, ranIn, binary = 'build/app', outside = [], mappings = [] }, expected) {
  const local = files.map((file) => `/ws/${file}`);
  const recorded = Object.keys(expected).map((path) => ({ path, compilationFolder: ranIn?.[path] ?? ranIn?.all }));
  const matches = matchSources(recorded, {
    binaryPath: `/ws/${binary}`,
    workspaceFolders: ['/ws'],
    mappings,
    suffixes: () => new SuffixIndex(local),
    exists: (file) => local.includes(file) || outside.includes(file),
  });
  const found = matches.map((match, i) => [recorded[i].path, match.files.join(' ').replaceAll('/ws/', '')]);
  assert.deepEqual(Object.fromEntries(found), expected);
}

describe('matching recorded paths', () => {
  const files = ['m.c', 'net/util.c', 'ui/util.c'];

  it('follows a project out of a container', () =>
    check(
      { files, ranIn: { all: '/ci/app/build' } },
      { '/ci/app/m.c': 'm.c', '/ci/app/net/util.c': 'net/util.c', '/ci/app/ui/util.c': 'ui/util.c' },
    ));

  it('reads Windows paths, in any case', () =>
    check({ files, ranIn: { all: 'C:\\src' } }, { 'C:\\src\\M.c': 'm.c', 'c:\\src\\Net/util.c': 'net/util.c' }));

  it('resolves relative paths', () =>
    check({ files, ranIn: { all: '.' } }, { '../m.c': 'm.c', 'ui/util.c': 'ui/util.c' }));

  it('follows a relative path out of the folder that `.` is mapped to', () =>
    check({ files, mappings: [['.', '/ws/ui']] }, { '../net/util.c': 'net/util.c', './util.c': 'ui/util.c' }));

  it('accepts a sandbox for each file', () =>
    check(
      { files, ranIn: { '/box/1/root/m.c': '/box/1/root', '/box/2/root/ui/util.c': '/box/2/root' } },
      { '/box/1/root/m.c': 'm.c', '/box/2/root/ui/util.c': 'ui/util.c' },
    ));

  it('never matches by base name alone', () =>
    check({ files, ranIn: { all: '/ci/app' } }, { '/ci/app/db/util.c': '', '/opt/lib/m.c': '' }));

  it("does not take a dependency's file for the workspace's", () =>
    check(
      { files: ['src/lib.rs', 'src/io.rs'], ranIn: { all: '/ci/app' } },
      { '/ci/app/src/lib.rs': 'src/lib.rs', '/root/.cargo/registry/src/x/dep-1.0/src/io.rs': '' },
    ));

  it('moves nothing onto a project that was built in place', () =>
    check(
      { files, ranIn: { all: '/ws' }, outside: ['/opt/ui/util.c'] },
      { '/ws/m.c': 'm.c', '/opt/ui/util.c': '/opt/ui/util.c', '/gone/net/util.c': '' },
    ));

  it('shows a copied project in both places', () =>
    check({ files, ranIn: { all: '/old' }, outside: ['/old/m.c'] }, { '/old/m.c': 'm.c /old/m.c' }));

  it('prefers the project that holds the binary', () =>
    check(
      { files: ['a/src/x.c', 'b/src/x.c'], binary: 'b/out/app', ranIn: { all: '/ci' } },
      { '/ci/src/x.c': 'b/src/x.c' },
    ));

  it('leaves a tie unmatched', () =>
    check({ files: ['a/src/x.c', 'b/src/x.c'], ranIn: { all: '/ci' } }, { '/ci/src/x.c': '' }));

  it('lets a mapping from the settings win', () =>
    check({ files, ranIn: { all: '/ci' }, mappings: [['/ci/net', '/ws/ui']] }, { '/ci/net/util.c': 'ui/util.c' }));
});
