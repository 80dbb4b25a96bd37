// Projects of a given size for the growth rows. Each is made once, in a scratch folder.
import fs from 'node:fs';
import { build, built, SIGN_C } from '../support/coverage';
import { scratch, writeFiles } from '../support/scratch';

const FILES_IN_A_FOLDER = 20;
const SHARDS = 32;
/** Where a `.gcno` and a `.gcda` have the stamp that pairs them. */
const STAMP_OFFSET = 8;

const upTo = (count) => Array.from({ length: count }, (_, i) => i);
const padded = (i) => String(i).padStart(6, '0');

function once(make) {
  const made = new Map();
  return (size, ...rest) => made.get(size) ?? made.set(size, make(size, ...rest)).get(size);
}

/** The `cov` workload's program with its raw profiles, repeated. Links would count as one file. */
export const withProfiles = once((count, workload) => {
  const folder = scratch();
  fs.copyFileSync(`${workload}/tests`, `${folder}/tests`);
  for (const i of upTo(count)) fs.copyFileSync(`${workload}/shard-${i % SHARDS}.profraw`, `${folder}/${i}.profraw`);
  return { folder, source: '/usr/src/googletest/googletest/src/gtest.cc', counts: '0.profraw' };
});

/** One program that was built elsewhere, from files that all have one name, which is the hardest to place. */
export const withSources = once((count) => {
  const parts = upTo(count).map((i) => [`d${i}/part.h`, `int f${i}(int v) {\n  return v > ${i} ? v : -v;\n}\n`]);
  const main = `${parts.map(([name]) => `#include "${name}"\n`).join('')}int main(void) { return f0(0); }\n`;
  const script = '$CC -g -fcoverage-prefix-map=$PWD=/ci main.c -o app; run app.profraw ./app';
  const folder = built({ ...Object.fromEntries(parts), 'main.c': main }, script);
  return { folder, source: `d${count - 1}/part.h`, counts: 'app.profraw' };
});

/** An object with gcov's files for each source, again all of one name. One is compiled, and the rest made from it. */
export const withObjects = once((count) => {
  const first = `d${padded(0)}`;
  const script = `gcc --coverage -c ${first}/part.c -o part.o; gcc --coverage part.o -o app; ./app`;
  const model = built({ [`${first}/part.c`]: SIGN_C }, script);
  const [notes, counts] = ['gcno', 'gcda'].map((ending) => fs.readFileSync(`${model}/part.${ending}`, 'latin1'));
  const folder = scratch();
  for (const i of upTo(count)) {
    const own = `d${padded(i)}`;
    const stamped = (text) => {
      const bytes = Buffer.from(text.replaceAll(first, own), 'latin1');
      bytes.writeUInt32LE(i, STAMP_OFFSET);
      return bytes;
    };
    writeFiles(`${folder}/${own}`, { 'part.c': SIGN_C, 'part.gcno': stamped(notes), 'part.gcda': stamped(counts) });
  }
  return { folder, source: `${first}/part.c`, counts: `${first}/part.gcda` };
});

/** A small program among many other files. One in twenty has a name that does not say what it is. */
export const withFiles = once((count) => {
  const folder = scratch({ 'a.c': SIGN_C });
  for (const i of upTo(count / FILES_IN_A_FOLDER)) {
    const names = upTo(FILES_IN_A_FOLDER).map((j) => `file-${i}-${j}${j === 0 ? '' : ['.cc', '.h', '.o'][j % 3]}`);
    // Only those are ever opened. The others stay empty, which makes them much quicker to write and to delete.
    const files = names.map((name) => [name, name.includes('.') ? '' : 'text\n']);
    writeFiles(`${folder}/part-${i % 50}/module-${i}`, Object.fromEntries(files));
  }
  build(folder, '$CC -g a.c -o app; run app.profraw ./app');
  return { folder, source: 'a.c', counts: 'app.profraw' };
});
