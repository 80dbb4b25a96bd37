import fs from 'node:fs';
import path from 'node:path';
import { disk } from '../../server/src/host/disk';
import { FIXTURES, shell } from './commands';
import { scratch } from './scratch';

export const SAMPLE_SOURCES = path.join(FIXTURES, 'objects');

let folder;

/** The folder of the files that fixtures/objects/build.sh makes. They are built once, and tests may add to them. */
export function samples() {
  if (folder) return folder;
  const target = scratch();
  shell(target, `bash '${SAMPLE_SOURCES}/build.sh'`);
  return (folder = target);
}

export const openSample = (name) => disk.open(path.join(samples(), name));

export const sampleBytes = (name) => fs.readFileSync(path.join(samples(), name));

/** Each match of `pattern` in what a script prints, as its groups. */
export const scrape = (script, pattern) =>
  [...shell(samples(), script).matchAll(pattern)].map((match) => match.slice(1));
