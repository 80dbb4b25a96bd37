import assert from 'node:assert/strict';
import { readIr } from '../../../server/src/engine/formats/ir/read';
import { sourceOf } from '../../support/properties';

describe('textual IR', () => {
  it('refuses a branch to a label that no instruction follows', () => {
    const [only] = readIr(sourceOf(Buffer.from('define void @f() {\n  br label %end\nend:\n}\n'))).functions;
    assert.throws(() => only.blocks(), { message: 'input: a branch leads to a block that is not defined (line 2)' });
  });
});
