import assert from 'node:assert/strict';
import { MODIFIERS, OPERATIONS } from '../../server/src/cli/ar/options';
import { sortArguments } from '../../server/src/cli/ar/request';
import { TOOLS } from '../../server/src/cli/tools';
import { parseOptions, UsageError } from '../../server/src/engine/arguments/options';
import { checkedRuns, RUNS_FOLDER } from '../support/checked-runs';
import { binlens } from '../support/commands';
import { commandsUnder } from '../support/help';
import { missingPackages, needs } from '../support/requirements';

/** An option whose help says this counts when it fails the command. Any other counts only in a run that succeeds. */
const REFUSED = /not implemented|is refused|\ban error[,:]/i;

describe("the tools' options", () => {
  needs(...missingPackages());
  let commands;

  before(function () {
    if (!RUNS_FOLDER) this.skip();
    commands = TOOLS.flatMap(({ name }) => commandsUnder([name]));
  });

  it('include --help and --version in every command', () => {
    assert.ok(commands.length > TOOLS.length);
    for (const { words, table } of commands) {
      assert.ok(table.help && table.version, words.join(' '));
      // lcov takes the first number in gcov's text for the version of GCC.
      const version =
        words.at(-1) === 'gcov' ? /^binlens gcov, .*\(binlens \d+\.\d+\.\d+\)/s : /^binlens \w+ \d+\.\d+\.\d+/;
      assert.match(binlens(words[0], [...words.slice(1), '--version']).stdout, version);
    }
  });

  it('are each passed by a test that then asserts something, and passes', () => {
    // A command that has two names, such as addr2line, has one table.
    const distinct = new Map(commands.map((command) => [command.identity, command]));
    const passed = new Map([...distinct.keys()].map((identity) => [identity, new Set(['help', 'version'])]));
    for (const { args, status } of checkedRuns()) {
      const command = commands.findLast(({ words }) => words.every((word, at) => args[at] === word));
      if (!command) continue;
      for (const name of optionsIn(command, args.slice(command.words.length))) {
        if (REFUSED.test(command.table[name].help) === (status !== 0)) passed.get(command.identity).add(name);
      }
    }
    const missing = [...distinct.values()].flatMap(({ words, identity, table }) => {
      const names = Object.keys(table).filter((name) => !passed.get(identity).has(name));
      return names.length === 0 ? [] : `${words.join(' ')}: ${names.join(' ')}`;
    });
    assert.equal(missing.length, 0, `no passing test of unit or parity checks these:\n${missing.join('\n')}`);
  });

  it("include ar's operations and modifiers", () => {
    const runs = checkedRuns().filter(({ args, status }) => args[0] === 'ar' && status === 0);
    const passed = runs.map(({ args }) => sortArguments(args.slice(1)).letters).join('');
    const missing = Object.keys({ ...OPERATIONS, ...MODIFIERS }).filter((letter) => !passed.includes(letter));
    assert.deepEqual(missing, []);
  });
});

/** None where the parser refuses the line, or where the line only asks for the help or the version. */
function optionsIn({ words, table }, args) {
  try {
    const options = parseOptions(table, words[0] === 'ar' ? sortArguments(args).options : args);
    return options.lastOf('help', 'version') ? [] : options.occurrences.map(({ name }) => name);
  } catch (error) {
    if (error instanceof UsageError) return [];
    throw error;
  }
}
