import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { binlens, ROOT } from '../support/commands';

const cwd = path.join(ROOT, 'examples');
const guide = fs.readFileSync(path.join(cwd, 'README.md'), 'utf8');

describe('the examples', () => {
  it('name no folder of the machine that built them', () => {
    const files = fs.readdirSync(cwd, { recursive: true }).map((name) => path.join(cwd, name));
    for (const file of files.filter((each) => fs.statSync(each).isFile()))
      assert.doesNotMatch(fs.readFileSync(file, 'latin1'), /\/(tmp|home|root|Users)\/|\/examples\b/, file);
  });

  it('have each file that their guide names', () => {
    const named = guide.match(/(?<=`)[\w.]+\/[\w./]+(?=`)/g);
    assert.deepEqual(
      named.filter((name) => !fs.existsSync(path.join(cwd, name))),
      [],
    );
  });

  it("answer each of their guide's commands, without a warning", () => {
    for (const command of guide.match(/(?<=^binlens ).*/gm)) {
      const [tool, ...args] = command.split(' ');
      const { status, stdout, stderr } = binlens(tool, args, { cwd });
      assert.deepEqual([status, stdout.length > 0, /warning|error/.test(stderr)], [0, true, false], command + stderr);
    }
  });
});
