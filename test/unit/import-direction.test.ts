import assert from 'node:assert/strict';
import path from 'node:path';
import { Linter } from 'eslint';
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
