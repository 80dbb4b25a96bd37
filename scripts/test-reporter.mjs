// Mocha's dots, the slowest files, and the counts that scripts/test.mjs adds up.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import Mocha from 'mocha';

const SLOW_SECONDS = 15;

export default class CountingReporter extends Mocha.reporters.Dot {
  constructor(runner, options) {
    super(runner, options);
    const secondsByFile = new Map();
    let began;
    runner.on('suite', (suite) => {
      if (suite.parent?.root) began = Date.now();
    });
    runner.on('suite end', ({ parent, file }) => {
      if (parent?.root) secondsByFile.set(file, (secondsByFile.get(file) ?? 0) + (Date.now() - began) / 1000);
    });
    runner.once('end', () => {
      for (const [file, seconds] of [...secondsByFile].sort(([, a], [, b]) => b - a))
        if (seconds >= SLOW_SECONDS) console.log(`  ${Math.round(seconds)} s  ${path.relative('.', file)}`);
      writeFileSync(options.reporterOption.counts, JSON.stringify(runner.stats));
    });
  }
}
