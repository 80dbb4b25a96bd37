import assert from 'node:assert/strict';
import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { demangleAsGnu } from '../../../server/src/engine/demangle/gnu/gnu';
import { binlens, FIXTURES, run } from '../../support/commands';
import { built, SIGN_C } from '../../support/coverage';
import { copyOf, gcovLink, gcovProject } from '../../support/gcov';
import { needs } from '../../support/requirements';

const ALL = 'main.gcda other.gcda plain.gcda';

/** Runs both tools in copies of a folder, and compares their status, output and files. Returns gcov's result. */
function assertSameAsGcov(root, line, { gcov = 'gcov', folder = 'build', prepare = () => {} } = {}) {
  const [expected, actual] = [
    (args, cwd) => run(gcov, args, { cwd }),
    (args, cwd) => binlens('gcov', args, { cwd }),
  ].map((tool) => {
    const cwd = `${copyOf(root)}/${folder}`;
    prepare(cwd);
    const { status, stdout, stderr } = tool(line.split(' '), cwd);
    const read = (name) => (name.endsWith('.gz') ? gunzipSync : Buffer.from)(fs.readFileSync(`${cwd}/${name}`));
    const names = fs.readdirSync(cwd).filter((name) => name.includes('.gcov'));
    return { status, stdout, stderr, files: Object.fromEntries(names.map((name) => [name, read(name).toString()])) };
  });
  assert.equal(expected.status, 0, expected.stderr);
  assert.notEqual(expected.stdout, '');
  assert.equal(actual.status, 0, actual.stderr);
  assert.equal(actual.stdout, expected.stdout);
  assert.deepEqual(actual.files, expected.files);
  return { ...expected, ourStderr: actual.stderr };
}

describe("gcov on GCC's data", () => {
  needs('g++', 'g++-11');
  let root;
  before(() => (root = gcovProject('g++')));

  it('marks exceptions, partial lines and instantiations, and ends with the total', () => {
    const { stdout, files } = assertSameAsGcov(root, `-a -b -u -f ${ALL}`);
    assert.match(stdout, /Removing 'start.h.gcov'[^]*\nLines executed:.*\n$/);
    for (const mark of ['(throw)', '(fallthrough)', '*:', '=====:', '$$$$$:', '%%%%%:', '-----\n_Z9countDown'])
      assert.ok(files['main.cpp.gcov'].includes(mark), mark);
  });

  for (const line of [
    '-t -b -c -m -H -k -q -a -w main.gcda',
    '-d -n main.gcda other.gcda main.gcda',
    '-l -p -s .. -o . ../src/sub/other.cpp',
    '-x -l -s ../src -r other.gcno',
    `-j -b -f ${ALL}`,
    '-n -i -x main.gcda',
    '-j -p ../build/other.gcda',
    '-t -j other.gcda plain.gcda',
    '--std --branch-p --branch-c --unc --obj . --source=../src --dem other.o',
  ]) {
    it(line, () => void assertSameAsGcov(root, line));
  }

  for (const [compiler, gcov] of [
    ['g++ -O2', 'gcov'],
    ['g++-11', 'gcov-11'],
  ]) {
    it(`follows ${gcov} on the data of ${compiler}`, () => {
      for (const flags of ['-a -b -u -f', '-j -b'])
        assertSameAsGcov(gcovProject(compiler), `${flags} ${ALL}`, { gcov });
    });
  }

  it('dumps the same counts for -D', () => {
    const { stderr, ourStderr } = assertSameAsGcov(root, '-D -n other.gcda');
    assert.equal(ourStderr, stderr);
  });

  it('says which source is missing or edited, and which object has not run', () => {
    const prepare = (cwd) => {
      fs.rmSync(`${cwd}/../src/box.h`);
      fs.rmSync(`${cwd}/other.gcda`);
      fs.utimesSync(`${cwd}/../src/sub/other.cpp`, new Date(), new Date(Date.now() + 60_000));
    };
    const { files, ourStderr } = assertSameAsGcov(root, '-b other.gcda', { prepare });
    assert.match(files['other.cpp.gcov'], /Data:-\n.*\n.*Source is newer than graph/);
    assert.match(
      ourStderr,
      /other\.gcda:cannot open data file[^]*is newer than[^]*Cannot open source file \.\.\/src\/box\.h/,
    );
  });

  it('prints the negative counts that racing threads leave', () => {
    const folder = built({ 'a.c': SIGN_C }, 'gcc --coverage a.c -o a; ./a');
    // The last counter is that of one arm of the `if`. No run can take an arm more often than it enters the function.
    const counts = fs.readFileSync(`${folder}/a.gcda`);
    counts.writeUInt32LE(5, counts.length - 12);
    fs.writeFileSync(`${folder}/a.gcda`, counts);
    assert.match(assertSameAsGcov(folder, '-t -a -b a.c', { folder: '.' }).stdout, /taken -\d/);
  });

  it('reads the files of GCC 12.0, whose header has no checksum', () => {
    const cwd = `${copyOf(root)}/build`;
    const expected = run('gcov', ['-t', 'other.gcda'], { cwd }).stdout;
    for (const file of [`${cwd}/other.gcno`, `${cwd}/other.gcda`]) {
      const bytes = fs.readFileSync(file);
      bytes.write(' 02B', 4);
      fs.writeFileSync(file, Buffer.concat([bytes.subarray(0, 12), bytes.subarray(16)]));
    }
    assert.equal(binlens('gcov', ['-t', 'other.gcda'], { cwd }).stdout, expected);
  });

  it("still writes the intermediate text, with gcov's counts", () => {
    const cwd = `${copyOf(root)}/build`;
    assert.equal(binlens('gcov', ['--intermediate-format', 'plain.gcda'], { cwd }).status, 0);
    const { files } = JSON.parse(run('gcov', ['-t', '-j', 'plain.gcda'], { cwd }).stdout);
    assert.deepEqual(
      fs.readFileSync(`${cwd}/plain.gcda.gcov`, 'utf8').match(/^lcount:.*/gm),
      files.flatMap(({ lines }) => lines.map((line) => `lcount:${line.line_number},${line.count}`)),
    );
  });

  it('refuses an abbreviation of two options', () => {
    const { status, stderr } = binlens('gcov', ['--branch', 'a.c']);
    assert.equal(status, 1);
    assert.match(stderr, /'--branch' is ambiguous: it may be --branch-probabilities or --branch-counts/);
  });

  it('says what it is, and promises version 2 of the JSON only where it will write it', () => {
    const { stdout } = binlens('gcov', ['-v']);
    assert.match(stdout, /^binlens gcov, compatible with GCC's gcov 12\.2\.0\n/);
    assert.doesNotMatch(stdout, /LLVM|JSON/);
    const link = gcovLink('gcov-14');
    assert.match(run(link, ['--version']).stdout, /gcov 14\.2\.0\nJSON format version: 2\n/);
    const [args, cwd] = [['-t', '-j', 'plain.gcda'], `${root}/build`];
    const asked = binlens('gcov', ['--json-version=2', ...args], { cwd }).stdout;
    assert.equal(JSON.parse(asked).format_version, '2');
    assert.equal(run(link, args, { cwd }).stdout, asked);
  });
});

describe("GNU's spelling of C++ names", () => {
  needs('g++');

  it("is gcov's", () => {
    const cwd = built({}, `g++ -std=c++17 -w --coverage -c ${FIXTURES}/gcov/names.cpp`);
    const { files } = JSON.parse(run('gcov', ['-t', '-j', 'names.gcno'], { cwd }).stdout);
    const functions = files.flatMap((file) => file.functions);
    assert.ok(functions.length > 35);
    assert.deepEqual(
      functions.map(({ name }) => demangleAsGnu(name) ?? name),
      functions.map(({ demangled_name }) => demangled_name),
    );
  });

  it('gives up on a name that is cut, too deep, or doubles at each level', () => {
    const doubling = Array.from({ length: 35 }, (_, i) => `S_I${`S${i.toString(36).toUpperCase()}_`.repeat(2)}E`);
    for (const name of ['_ZN1A', '_Z1fIT_EvT_', `_Z1f${'P'.repeat(1000)}i`, `_Z1f1AS_IiE${doubling.join('')}`])
      assert.equal(demangleAsGnu(name), undefined, name);
  });
});
