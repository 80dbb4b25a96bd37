import fs from 'node:fs';
import path from 'node:path';
import { CLI, FIXTURES, shell } from './commands';
import { scratch } from './scratch';

const projects = new Map();

/** fixtures/gcov/project, compiled in its folder `build` and run twice. Tests share it, so they write in a copy. */
export function gcovProject(compiler) {
  if (!projects.has(compiler)) {
    const root = copyOf(path.join(FIXTURES, 'gcov/project'));
    shell(
      root,
      `mkdir build; cd build
      ${compiler} --coverage -c ../src/main.cpp ../src/sub/other.cpp
      ${compiler} --coverage -c -x c ../src/plain.c
      ${compiler} --coverage *.o -o app; ./app; ./app more; rm app *.o`,
    );
    projects.set(compiler, root);
  }
  return projects.get(compiler);
}

/** The files keep their times, by which gcov judges whether a source has been edited. */
export function copyOf(folder) {
  const copy = scratch();
  fs.cpSync(folder, copy, { recursive: true, preserveTimestamps: true });
  return copy;
}

/** A copy of the data that GCC 14 wrote for fixtures/gcov/gcc14/decide.cpp, with what its gcov printed. */
export function gcc14Sample() {
  const copy = copyOf(path.join(FIXTURES, 'gcov/gcc14'));
  fs.utimesSync(`${copy}/decide.cpp`, 1, 1);
  return copy;
}

export function gcovLink(name = 'gcov') {
  const link = `${scratch()}/${name}`;
  fs.symlinkSync(CLI, link);
  return link;
}
