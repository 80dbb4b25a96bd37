import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { shell } from '../support/commands';
import { LLVM, needs } from '../support/requirements';
import { scratch } from '../support/scratch';
import { becomes, eventually, sharedWindow } from '../support/vscode';
import { copyOfExample } from '../support/vscode/example';
import { drawnRegions, marksOn } from '../support/vscode/marks';
import { serverPids } from '../support/vscode/server-process';

describe('coverage, as the build changes', () => {
  needs(...LLVM);
  const editor = sharedWindow();
  let folder;
  // Lines of duration.c: the unit `d`, and text that is no number.
  const dayAndJunk = () => marksOn(editor, 11, 23);

  beforeEach(async () => {
    folder = copyOfExample();
    shell(folder, './rebuild.sh');
    await editor.setFolders(folder);
    await editor.open(path.join(folder, 'src/duration.c'));
    await becomes(dayAndJunk, ['uncovered', 'uncovered']);
  });

  it('follows a rerun, with no LLVM on the PATH of VS Code', async () => {
    const searched = await editor.evaluate(() => process.env.PATH);
    const commands = searched.split(path.delimiter).flatMap((bin) => fs.readdirSync(bin));
    assert.doesNotMatch(commands.join(' '), /llvm|clang/);

    shell(folder, 'build/duration_test 3d');
    await becomes(dayAndJunk, ['covered', 'uncovered']);
    shell(folder, 'build/duration_test oops');
    await becomes(dayAndJunk, ['uncovered', 'covered']);
  });

  it('is fresh again after an edit is saved, built and run', async () => {
    await editor.page.keyboard.press('Enter');
    await editor.execute('workbench.action.files.save');
    await becomes(() => editor.statusText('coverage'), '78.6% covered (stale)');
    shell(folder, './rebuild.sh');
    await becomes(() => editor.statusText('coverage'), '78.6% covered');
    await becomes(() => marksOn(editor, 11, 12), ['covered', 'uncovered']);
  });

  it('clears the marks when the profile is deleted', async () => {
    fs.rmSync(path.join(folder, 'build/duration_test.profraw'));
    await becomes(() => editor.statusText('coverage'), 'No coverage');
    await becomes(dayAndJunk, [undefined, undefined]);
  });

  it('shows each folder of a multi-root workspace its own build', async () => {
    const other = scratch({ 'other.c': 'int main(int argc, char **argv) {\n  if (argc > 1)\n    return 1;\n}\n' });
    shell(other, 'clang-22 -fprofile-instr-generate -fcoverage-mapping other.c -o other && ./other');
    await editor.setFolders(folder, other);
    await editor.open(path.join(other, 'other.c'));
    await becomes(() => marksOn(editor, 1, 2, 3), ['covered', 'partial', 'uncovered']);
    await editor.open(path.join(folder, 'src/duration.c'));
    await becomes(dayAndJunk, ['uncovered', 'uncovered']);
  });

  it('highlights nothing in a template that one instantiation ran in full and another never ran', async () => {
    const source = `template <class T> int sign(T v) {
  if (v < 0) {
    return -1;
  }
  return 1;
}
int main(int argc, char **) {
  if (argc > 9)
    return sign(1.0);
  return sign(-1) + sign(1);
}
`;
    const other = scratch({ 'sign.cpp': source });
    shell(other, 'clang-22 -fprofile-instr-generate -fcoverage-mapping sign.cpp -o sign && ./sign');
    await editor.setFolders(other);
    await editor.open(path.join(other, 'sign.cpp'));
    await becomes(() => drawnRegions(editor), { 9: 'return sign(1.0)' });
  });

  it('highlights the right characters after tabs and multi-byte text', async () => {
    const source = `int main(int argc, char **argv) {
\tconst char *größe = "日本語 😀";\tif (argc > 5)\treturn größe[1];\t/* é */
\treturn /* 🙂 */ argc > 6 ? *"naïve" : 0;
}
`;
    const other = scratch({ 'wide.c': source });
    shell(other, 'clang-22 -fprofile-instr-generate -fcoverage-mapping wide.c -o wide && ./wide');
    await editor.setFolders(other);
    await editor.open(path.join(other, 'wide.c'));
    await becomes(() => drawnRegions(editor), { 2: 'return größe[1]', 3: '*"naïve"' });
  });

  it('carries on after the server dies', async () => {
    const [pid] = await serverPids(editor);
    process.kill(pid, 'SIGKILL');
    await eventually(async () => assert.ok((await serverPids(editor)).some((other) => other !== pid)));
    shell(folder, 'build/duration_test 3d');
    await becomes(dayAndJunk, ['covered', 'uncovered']);
  });
});
