import assert from 'node:assert/strict';
import path from 'node:path';
import { ROOT, run } from '../commands';
import { scratch } from '../scratch';

let vsix;

/** The extension as `npm run package` packs it, from what is in dist/ now. */
export function packagedExtension() {
  if (!vsix) {
    const file = path.join(scratch(), 'binlens.vsix');
    const { status, stderr } = run(process.execPath, [path.join(ROOT, 'scripts/package.mjs'), file]);
    assert.equal(status, 0, stderr);
    vsix = file;
  }
  return vsix;
}
