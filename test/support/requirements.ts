import { existsSync } from 'node:fs';
import path from 'node:path';
import packageOf from './requirements.json';

/** The Debian packages that most suites which compare with LLVM need. */
export const LLVM = ['clang-22', 'lld-22', 'llvm-22', 'libclang-rt-22-dev'];

/** Those of `packages` (by default, all that any suite needs) whose command or file is not on this machine. */
export function missingPackages(packages = Object.values(packageOf)) {
  return packages.filter((name) => {
    const evidence = Object.keys(packageOf).find((key) => packageOf[key] === name);
    if (!evidence) throw new Error(`${name} is not in requirements.json`);
    return !process.env.PATH.split(path.delimiter).some((folder) => existsSync(path.resolve(folder, evidence)));
  });
}

/** Call it first in a `describe`. Without the packages the suite is skipped by name, or fails under CI=true. */
export function needs(...packages) {
  before(function () {
    const missing = missingPackages(packages);
    if (missing.length === 0) return;
    const remedy = `sudo apt-get install ${missing.join(' ')}`;
    if (process.env.CI === 'true') throw new Error(`missing packages: ${remedy}`);
    console.log(`\nSkipping "${this.test.parent.fullTitle()}". To enable it: ${remedy}`);
    this.skip();
  });
}
