// The spellings are llvm-cxxfilt's and llvm-undname's, and for names that they reject, the source's.
import assert from 'node:assert/strict';
import { toByteString } from '../../../server/src/engine/bytes/byte-string';
import {
  demangle,
  demangleMsvc,
  nameParts,
  readableName,
  SYMBOLIZER_MSVC_OPTIONS,
  writeDemangled,
} from '../../../server/src/engine/demangle/demangle';

const HASH = '17h0123456789abcdefE';
const SPELLINGS = [
  ['_ZNKSt6vectorIiSaIiEE4sizeEv', 'std::vector<int, std::allocator<int>>::size() const'],
  ['__Z1fv', 'f()'],
  ['._Z1fv', '.f()'],
  ['_Z1fv.cold.1', 'f() (.cold.1)'],
  ['___Z1fv_block_invoke_2', 'invocation function for block in f()'],
  ['_RNvNtC1a1b1c', 'a::b::c'],
  ['__RNvC1a1b', 'a::b'],
  ['_Dmain', 'D main'],
  ['?f@A@@UEGBAXXZ', 'public: virtual void __cdecl A::f(void) const &'],
  ['.?AVA@@', "class A `RTTI Type Descriptor Name'"],
  [`_ZN1a9$LT$b$GT$${HASH}`, 'a::$LT$b$GT$::h0123456789abcdef'],
  ['_Z2\xff\xfev', '\xff\xfe()'],
  ...['', 'main', 'i', '_', '_Z', '_Zx', '_Z1fvE', '_Z1f\0v', '_Reset', '_DYNAMIC', '?', '.text'].map((n) => [n, n]),
];

describe('demangle', () => {
  it('chooses the scheme, and leaves other names alone', () => {
    for (const [name, expected] of SPELLINGS) assert.equal(demangle(name), expected);
  });

  it('gives the same for a range of bytes, whatever surrounds it', () => {
    for (const [name, expected] of SPELLINGS) {
      const table = Buffer.from(`_Z1${name}_Z1iv`, 'latin1');
      let written = '';
      const write = (bytes, start, end) => (written += Buffer.from(bytes.subarray(start, end)).toString('latin1'));
      writeDemangled(table, 3, 3 + name.length, { write });
      assert.equal(written, expected);
    }
  });

  it('shortens MSVC names as a symbolizer does', () => {
    assert.equal(demangleMsvc('?f@A@@UEBAHH@Z', SYMBOLIZER_MSVC_OPTIONS), 'A::f(int) const');
  });
});

describe('readableName', () => {
  it("decodes Rust's legacy scheme", () => {
    assert.equal(readableName(`_ZN4core3fmt5write${HASH}`), 'core::fmt::write');
    assert.equal(readableName(`__ZN1a28_$u7b$$u7b$closure$u7d$$u7d$${HASH}.cold`), 'a::{{closure}} (.cold)');
    assert.equal(readableName(`_ZN33_$LT$$RF$a..B$u20$as$u20$c..D$GT$5$ue9$${HASH}`), '<&a::B as c::D>::é');
    assert.equal(readableName('_ZN1a17hello_there_worldE'), 'a::hello_there_world');
  });

  it('gives Unicode text', () => {
    assert.equal(readableName(toByteString('_Z5cafév')), 'café()');
    assert.equal(readableName('_RNvC1au8gdel_5qa'), 'a::gödel');
  });

  it('reads names that compilers emit and LLVM rejects', () => {
    for (const [name, expected] of [
      ['_ZZ4mainENK3$_0clIiEEDaT_', 'auto main::$_0::operator()<int>(int) const'],
      ['_Z1fILDs65EEvv', 'void f<(char16_t)65>()'],
      ['_Z1fIIicEEvDpT_', 'void f<int, char>(int, char)'],
      ['_Z1fIiEDTawfp_ET_', 'decltype(co_await fp) f<int>(int)'],
      ['_Z1fIiEv1AIXsrSt7is_enumIT_E5valueEE', 'void f<int>(A<std::is_enum<int>::value>)'],
    ]) {
      assert.equal(readableName(name), expected);
      assert.equal(demangle(name), name);
    }
  });
});

describe('nameParts', () => {
  const cases = {
    'C++': [
      ['_ZNSt6vectorIN1a1BESaIS1_EE9push_backERKS1_', 'std', 'vector', 'push_back'],
      ['_ZN1a1BIiED2Ev.cold', 'a', 'B', '~B'],
      ['__ZN12_GLOBAL__N_11fB5cxx11Ev', '(anonymous namespace)', 'f'],
      ['_ZN1alsIiEEvT_', 'a', 'operator<<'],
      ['_ZNKSs4sizeEv', 'std', 'basic_string', 'size'],
      ['_ZZN1a1fEiENKUliE_clEi', 'a', 'f', "'lambda'", 'operator()'],
      ['_ZTVN1a1BE', 'a', 'B', 'vtable'],
      ['_ZThn8_N1a1B1fEv', 'a', 'B', 'non-virtual thunk to f'],
    ],
    MSVC: [
      ['??1?$B@H@a@@QEAA@XZ', 'a', 'B', '~B'],
      ['??$?6H@a@@YAXH@Z', 'a', 'operator<<'],
      ['?x@?1??f@a@@YAXXZ@4HA', 'a', 'f', 'x'],
    ],
    Rust: [
      ['_RINvNtC1a1b1fNtC1c1DE.llvm.7', 'a', 'b', 'f'],
      ['_RNCNvXC1aINtC1a1BFEhENtC1c1D1f0', 'a', 'B', 'f', '{closure#0}'],
      ['_RNvXC1ahNtC1c1D1f', 'c', 'D', 'u8', 'f'],
      [`_ZN33_$LT$$RF$a..B$u20$as$u20$c..D$GT$1f${HASH}`, 'a', 'B', 'f'],
      [`_ZN1m39_$LT$impl$u20$c..D$u20$for$u20$a..B$GT$1f${HASH}`, 'm', 'B', 'f'],
    ],
    plain: [
      ['main', 'main'],
      ['_Zx', '_Zx'],
      ['', ''],
    ],
  };
  for (const [scheme, names] of Object.entries(cases)) {
    it(`splits ${scheme} names`, () => {
      for (const [name, ...parts] of names) {
        assert.deepEqual(nameParts(name), { scopes: parts.slice(0, -1), base: parts.at(-1) });
      }
    });
  }
});
