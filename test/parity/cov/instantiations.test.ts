import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens } from '../../support/commands';
import { built } from '../../support/coverage';
import { LLVM, needs } from '../../support/requirements';

/** Instantiations that never ran, that ran alike, in proportion, and differently; with one counter and with several. */
const TEMPLATES = `#define EITHER(a, b) ((a) || (b))
template <int N> int plain() { return N; }
template <int N> int choose(int v) {
  if (EITHER(v > 2, v < -2)) // far
    return 1;

  return v > 0 && v != N;
}
inline int never(int v) { return v ? 1 : 2; }
static int local() { return plain<9>(); }
template <int N> void call(int times, int v) {
  for (int i = 0; i < times; i++) plain<N>(), choose<N>(v);
}
int main() {
  call<0>(0, 0), call<1>(0, 0);
  call<2>(1, 1), call<3>(1, 1), call<4>(1, 4);
  call<5>(7, 1), call<6>(7, 1), call<7>(300, -5);
  return local() - 9;
}
`;

describe('cov on many instantiations of one template', () => {
  needs(...LLVM);
  let cwd;
  before(() => {
    cwd = built(
      { 'many.cpp': TEMPLATES },
      `$CXX -fcoverage-mcdc -mllvm -static-func-full-module-prefix "$PWD/many.cpp" -o app
      run app.profraw ./app
      llvm-profdata-22 merge app.profraw -o app.profdata`,
    );
  });

  for (const line of [
    'report -show-instantiation-summary -show-mcdc-summary',
    'export -format=lcov',
    'export -format=lcov -unify-instantiations=false',
    'export',
    'show -show-branches=count -show-expansions -show-mcdc -show-regions',
  ]) {
    it(`${line}, from a merged profile and from a raw one`, () => {
      const [subcommand, ...rest] = line.split(' ');
      const args = (profile) => [subcommand, 'app', '-instr-profile', profile, ...rest];
      assertSameAsLlvm('cov', args('app.profdata'), { cwd });
      const printed = (profile) => binlens('cov', args(profile), { cwd }).stdout;
      assert.equal(printed('app.profraw'), printed('app.profdata'));
    });
  }
});
