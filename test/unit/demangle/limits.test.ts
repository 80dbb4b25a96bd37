import assert from 'node:assert/strict';
import { demangle, nameParts, readableName } from '../../../server/src/engine/demangle/demangle';
import { MANGLED_NAMES } from '../../support/mangled-names';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const substitution = (index) => (index === 0 ? 'S_' : `S${(index - 1).toString(36).toUpperCase()}_`);
const BASE_62 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const base62 = (value) => (value < 62 ? '' : base62(Math.floor(value / 62))) + BASE_62[value % 62];

/** Each makes a name whose text doubles with every level. */
const DOUBLING = {
  'C++ templates': (levels) =>
    `_Z1f1A${range(levels)
      .map((i) => `S_I${substitution(i).repeat(2)}E`)
      .join('')}`,
  'C++ function types': (levels) =>
    `_Z1f1A${range(levels)
      .map((i) => `Fv${substitution(i).repeat(2)}E`)
      .join('')}`,
  'C++ packs': (levels) =>
    `_Z1fIJiEEvT_${range(levels)
      .map((i) => `S_I${substitution(i + 1).repeat(2)}E`)
      .join('')}`,
  'MSVC templates': (levels) => `?x@@3${'V?$A@'.repeat(levels)}VB@@${'V1@@@'.repeat(levels)}A`,
  'Rust tuples': (levels) => {
    let body = 'INvC1a1fh';
    for (let level = 0, last = body.length - 1; level < levels; level++) {
      const reference = `B${base62(last - 1)}_`;
      last = body.length;
      body += `T${reference}${reference}E`;
    }
    return `_R${body}E`;
  },
};

/** Each makes a name that nests as deeply as asked. */
const NESTING = {
  'C++ pointers': (depth) => `_Z1f${'P'.repeat(depth)}i`,
  'C++ templates': (depth) => `_Z1f${'1AI'.repeat(depth)}i${'E'.repeat(depth)}`,
  'C++ packs': (depth) => `_Z1fI${'J'.repeat(depth)}i${'E'.repeat(depth)}Evv`,
  'C++ scopes': (depth) => `_ZN${'1a'.repeat(depth)}E`,
  'C++ local names': (depth) => `_Z${'Z'.repeat(depth)}1f${'E1x'.repeat(depth)}`,
  'C++ lambdas': (depth) => `_Z1f${'N1AUl'.repeat(depth)}v${'E_E'.repeat(depth)}`,
  'C++ calls': (depth) => `_Z1fDT${'cl1g'.repeat(depth)}fp_${'E'.repeat(depth)}E`,
  'C++ dependent names': (depth) => `_Z1fDT${'sr1AE1xIX'.repeat(depth)}fp_${'EE'.repeat(depth)}E`,
  'C++ thunks': (depth) => `_Z${'Thn8_'.repeat(depth)}1fv`,
  'MSVC pointers': (depth) => `?x@@3${'PA'.repeat(depth)}HA`,
  'MSVC templates': (depth) => `?x@@3${'V?$A@'.repeat(depth)}H${'@@'.repeat(depth)}A`,
  'MSVC local names': (depth) => `${'?x@?1?'.repeat(depth)}?f@@9${'@4HA'.repeat(depth)}`,
  'Rust paths': (depth) => `_R${'Nv'.repeat(depth)}C1a${'1b'.repeat(depth)}`,
  'Rust functions': (depth) => `_RINvC1a1f${'F'.repeat(depth)}h${'Eu'.repeat(depth)}E`,
};

function assertTotal(name) {
  assert.notEqual(demangle(name), '', name);
  assert.equal(typeof readableName(name), 'string');
  assert.equal(typeof nameParts(name).base, 'string');
}

describe('demangling within limits', () => {
  for (const [kind, make] of Object.entries(DOUBLING)) {
    it(`leaves ${kind} that double without end unchanged`, () => {
      assert.ok(demangle(make(10)).length > 2 ** 10);
      assert.equal(demangle(make(80)), make(80));
      assertTotal(make(80));
    });
  }

  for (const [kind, make] of Object.entries(NESTING)) {
    it(`leaves ${kind} that nest too deeply unchanged`, () => {
      assert.notEqual(demangle(make(100)), make(100));
      assert.equal(demangle(make(20000)), make(20000));
      for (const depth of [160, 245, 495, 20000]) assertTotal(make(depth));
    });
  }

  it('leaves names that refer to themselves unchanged', () => {
    for (const name of ['_ZN1AcvT_IS0_EEv', '_ZN1AcvT_IRS0_EEv', '_ZN1AcvT_IKS0_EEv', '_RNvB_1a', '_RINvC1a1fRB7_E']) {
      assert.equal(demangle(name), name);
    }
  });

  it('leaves a name of several megabytes unchanged, and goes on to the next', () => {
    const name = `_Z1f${'i'.repeat(3e6)}`;
    assert.equal(demangle(name), name);
    assert.equal(demangle('_Z1fi'), 'f(int)');
  });

  it('survives every truncation and seeded mutations', () => {
    let state = 1;
    const random = (bound) => (state = (state * 48271) % 0x7fffffff) % bound;
    const alphabet = `${MANGLED_NAMES.join('')}\0\xff`;
    for (const seed of MANGLED_NAMES) {
      assert.notEqual(demangle(seed), seed);
      for (let length = 1; length < seed.length; length++) assertTotal(seed.slice(0, length));
      for (let round = 0; round < 1000; round++) {
        const at = 1 + random(seed.length);
        const from = random(alphabet.length);
        assertTotal(seed.slice(0, at) + alphabet.slice(from, from + random(4)) + seed.slice(at + random(3)));
      }
    }
  });
});
