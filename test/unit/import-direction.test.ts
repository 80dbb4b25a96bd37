import assert from 'node:assert/strict';
import path from 'node:path';
import { Linter } from 'eslint';
import { circularImports, readImports } from '../../scripts/import-cycles.mjs';
import rule from '../../scripts/import-direction.mjs';
import { ROOT } from '../support/commands';

function complaints(file, specifier) {
  const config = { files: ['**/*.ts'], plugins: { own: { rules: { rule } } }, rules: { 'own/rule': 'error' } };
  return new Linter({ cwd: ROOT }).verify(`import '${specifier}';`, config, path.join(ROOT, file)).length;
}

describe('the lint rule on imports', () => {
  const cases = [
    ['server/src/engine/formats/elf/a.ts', '../../bytes/cursor', 0],
    ['server/src/engine/bytes/a.ts', 'node:zlib', 0],
    ['server/src/engine/bytes/a.ts', '../formats/elf/file', 1],
    ['server/src/engine/coverage/a.ts', 'node:fs', 1],
    ['server/src/engine/coverage/a.ts', 'vscode-languageserver', 1],
    ['server/src/workspace/a.ts', '../lsp/session', 1],
    ['client/src/a.ts', '../../server/src/engine/bytes/cursor', 1],
  ];
  for (const [file, specifier, expected] of cases) {
    it(`${expected ? 'refuses' : 'allows'} ${specifier} in ${file}`, () =>
      assert.equal(complaints(file, specifier), expected));
  }
});

describe('the check for circles of imports', () => {
  const check = (imports, expected) => assert.equal(circularImports(new Map(Object.entries(imports))).length, expected);

  it('finds none in the source', () => assert.deepEqual(circularImports(readImports(ROOT)), []));
  it('finds folders that import each other', () => check({ 'a/1.ts': ['b/1.ts'], 'b/2.ts': ['a/2.ts'] }, 2));
  it('finds a longer circle, through a subfolder', () =>
    check({ 'a/1.ts': ['b/1.ts'], 'b/x/1.ts': ['c/1.ts'], 'c/2.ts': ['a/2.ts'], 'd/1.ts': ['a/1.ts'] }, 3));
  it('finds a circle of files between a folder and its subfolder', () =>
    check({ 'a/1.ts': ['a/x/1.ts'], 'a/x/1.ts': ['a/1.ts'] }, 2));
  it("lets a subfolder use its folder's shared files", () =>
    check({ 'a/main.ts': ['a/x/1.ts'], 'a/x/1.ts': ['a/shared.ts'] }, 0));
});
