import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../commands';
import { scratch } from '../scratch';

/** A copy of the coverage example, with file times at their worst, as a clone may leave them: profile, binary, then sources. */
export function copyOfExample() {
  const folder = path.join(scratch(), 'example');
  for (const part of ['src', 'build', 'crash.log', 'rebuild.sh'])
    fs.cpSync(path.join(ROOT, 'examples', part), path.join(folder, part), { recursive: true });
  const age = (file, hours) => {
    const time = new Date(Date.now() - hours * 3600_000);
    fs.utimesSync(path.join(folder, file), time, time);
  };
  age('build/duration_test.profraw', 2);
  age('build/duration_test', 1);
  return folder;
}
