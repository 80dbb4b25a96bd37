// A small C project, the things that a user does to it, and what must then be true of it by construction.
import fs from 'node:fs';
import path from 'node:path';
import { llvm } from '../../support/commands';
import { build } from '../../support/coverage';
import { scratch, writeFiles } from '../../support/scratch';

/** An edit changes only the number of comment lines above these, so every line moves by a known distance. */
const BODIES = {
  'pick.h': 'static inline int pick(int x) {\n  if (x & 1)\n    return 1;\n  return 2;\n}\n',
  'work.c': `#include "pick.h"
int work(int n) {
  volatile int sum = 0;
  for (int i = 0; i < n; i++)
    sum += pick(i);
  return sum;
}
`,
  'main.c': `#include <stdlib.h>
#include <staged/pick.h>
int work(int);
int main(int argc, char **argv) {
  if (argc > 2)
    return pick(0) - 2;
  return work(atoi(argv[1])) < 0;
}
`,
};
export const SOURCES = Object.keys(BODIES);
/** In the text without comments, from 0: the line that runs once for each iteration. */
export const LOOP_BODY_LINE = 4;

const SETTINGS = [
  {},
  { hot: { threshold: 2 } },
  { coverage: { exclude: ['**/1.profraw'] } },
  { coverage: { profiles: ['runs/*.profraw'], inlayHints: 'all' } },
  { symbols: { pathMappings: { '/nowhere': '.' } } },
];
const FIXED_TIME = new Date('2020-01-01');

const textOf = (name, comments) => '// A comment.\n'.repeat(comments) + BODIES[name];
const noComments = () => Object.fromEntries(SOURCES.map((name) => [name, 0]));

export class Project {
  folder = scratch();
  sourceFolder = 'src';
  /** Undefined while it is deleted. */
  binary;
  settings = {};
  /** For each source, its number of comment lines in the editor, on disk and in the last build. */
  shown = noComments();
  saved = noComments();
  built;
  /** What the last build was made from. Equal builds have equal IDs. */
  buildKey;
  /** By inode, the build and the iterations of each raw profile. */
  runs = new Map();
  /** A crash log of the last build. */
  log;

  constructor() {
    writeFiles(this.folder, Object.fromEntries(SOURCES.map((name) => [`src/${name}`, BODIES[name]])));
    for (const name of ['runs', 'build', 'include/staged']) fs.mkdirSync(this.at(name), { recursive: true });
    this.stageHeader(fs.symlinkSync);
    this.rebuild(0);
    this.rerun(0);
  }

  at = (name) => path.join(this.folder, name);
  pathOf = (source) => `${this.sourceFolder}/${source}`;
  shownText = (source) => textOf(source, this.shown[source]);
  isSavedAsBuilt = () => SOURCES.every((source) => this.saved[source] === this.built[source]);
  profiles = () => fs.readdirSync(this.at('runs')).map((name) => `runs/${name}`);

  /** The iterations of the runs that count. Undefined where a merged profile may count too. */
  iterations() {
    const { exclude = [], profiles } = this.settings.coverage ?? {};
    if (!profiles && this.profiles().includes('runs/all.profdata')) return undefined;
    const names = this.profiles().filter((name) => !(exclude.length > 0 && name.endsWith('/1.profraw')));
    const raw = names.filter((name) => name.endsWith('.profraw'));
    const inodes = new Set(raw.map((name) => fs.statSync(this.at(name), { throwIfNoEntry: false })?.ino));
    const own = [...inodes].map((inode) => this.runs.get(inode)).filter((run) => run?.buildKey === this.buildKey);
    return this.binary && own.length > 0 ? own.reduce((sum, run) => sum + run.iterations, 0) : null;
  }

  // Each step takes a random number, and returns the files that an editor's watcher would report.

  edit(n) {
    this.shown[SOURCES[n % 3]] += 1 + (n % 2);
    return [];
  }

  undo() {
    this.shown = { ...this.built };
    return [];
  }

  save(n) {
    const changed = SOURCES.filter((source) => this.saved[source] !== this.shown[source]);
    for (const source of changed) this.replace(this.pathOf(source), this.shownText(source), n);
    this.saved = { ...this.shown };
    // Saving by a rename would part a hard link from its file.
    if (!fs.lstatSync(this.at('include/staged/pick.h')).isSymbolicLink()) this.stageHeader(fs.linkSync);
    return changed.map(this.pathOf);
  }

  rebuild(n) {
    const output = `${scratch()}/app`;
    const sources = `${this.pathOf('main.c')} ${this.pathOf('work.c')}`;
    build(this.folder, `$CC -g -Iinclude -Wl,--build-id ${sources} -o ${output}`);
    this.replace((this.binary ??= 'build/app'), fs.readFileSync(output), n);
    fs.chmodSync(this.at(this.binary), 0o755);
    this.built = { ...this.saved };
    this.buildKey = /Build ID: (\w+)/.exec(llvm('readelf', ['-n', output]).stdout)[1];
    const [, offset] = /0*(\w+) T work/.exec(llvm('nm', [output]).stdout);
    this.log = `#0 0x${offset} (/ci/app+0x${offset}) (BuildId: ${this.buildKey})\n`;
    return [this.binary];
  }

  rerun(n) {
    if (!this.binary) return [];
    const [profile, output] = [`runs/${n % 3}.profraw`, `${scratch()}/profile`];
    const iterations = n % 5 === 4 ? 0 : 5000 + (n % 1000);
    build(this.folder, `run ${output} ${this.binary} ${iterations || '0 other'}`);
    this.replace(profile, fs.readFileSync(output), n >> 3);
    this.runs.set(fs.statSync(this.at(profile)).ino, { buildKey: this.buildKey, iterations });
    return [profile];
  }

  merge() {
    const own = this.profiles().filter((name) => /\d\.profraw$/.test(name));
    if (own.length > 0) llvm('profdata', ['merge', ...own, '-o', 'runs/all.profdata'], { cwd: this.folder });
    return ['runs/all.profdata'];
  }

  delete(n) {
    const files = [...this.profiles(), ...this.profiles(), this.binary].filter(Boolean);
    if (files.length === 0) return [];
    const file = files[n % files.length];
    fs.rmSync(this.at(file));
    if (file === this.binary) this.binary = undefined;
    return [file];
  }

  rename(n) {
    const move = (from, to) => (fs.renameSync(this.at(from), this.at(to)), [from, to]);
    if (n % 3 === 0 && this.binary) return move(this.binary, (this.binary = `build/app${n % 7}`));
    const [profile] = this.profiles().filter((name) => /\d\.profraw$/.test(name));
    if (n % 3 === 1 && profile) return move(profile, `runs/${3 + (n % 4)}.profraw`);
    const changed = move(this.sourceFolder, (this.sourceFolder = this.sourceFolder === 'src' ? 'lib' : 'src'));
    this.stageHeader(fs.symlinkSync);
    return changed;
  }

  link(n) {
    const makeLink = n % 2 === 0 ? fs.symlinkSync : fs.linkSync;
    const [profile] = this.profiles().filter((name) => /\d\.profraw$/.test(name));
    if (n % 3 === 0 || !profile) return [this.stageHeader(makeLink)];
    fs.rmSync(this.at('runs/alias.profraw'), { force: true });
    makeLink(this.at(profile), this.at('runs/alias.profraw'));
    return ['runs/alias.profraw'];
  }

  configure(n) {
    this.settings = SETTINGS[n % SETTINGS.length];
    return [];
  }

  stageHeader(makeLink) {
    const staged = 'include/staged/pick.h';
    fs.rmSync(this.at(staged), { force: true });
    makeLink(this.at(this.pathOf('pick.h')), this.at(staged));
    return staged;
  }

  /** Writes in place, or by a rename, or in place under a fixed modification time as reproducible builds do. */
  replace(name, content, n) {
    const file = this.at(name);
    fs.writeFileSync(n % 3 === 1 ? `${file}.new` : file, content);
    if (n % 3 === 1) fs.renameSync(`${file}.new`, file);
    if (n % 3 === 2) fs.utimesSync(file, FIXED_TIME, FIXED_TIME);
  }
}
