import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { disk } from '../../../server/src/host/disk';
import { Level } from '../../../server/src/log/level';
import { LogManager } from '../../../server/src/log/manager';
import { scratch, writeFiles } from '../../support/scratch';

function managerWith(config) {
  const lines = [];
  const manager = new LogManager((message) => lines.push(message));
  const folder = scratch({
    'log.json': typeof config === 'string' || Buffer.isBuffer(config) ? config : JSON.stringify(config),
  });
  manager.follow(`${folder}/log.json`, disk);
  return { manager, lines, folder };
}

function nestedWork(log) {
  using guard = log.guard();
  guard.onExit(Level.Info, 'done');
  log.info('begun');
  using _outer = log.namedSection('scan');
  {
    using inner = log.indentedSection();
    inner.onExit(Level.Debug, 'left');
    log.debug('deep');
    log.noPrefix().debug('bare');
  }
  log.debug('back');
}

describe('the log', () => {
  it('prefixes messages with their sections, and closes those with their blocks', () => {
    const { manager, lines } = managerWith({ default_verbosity: 2 });
    nestedWork(manager.logger('a'));
    assert.deepEqual(lines, ['a: begun', 'a: scan:   deep', 'bare', 'a: scan: left', 'a: scan: back', 'a: done']);
  });

  it('gives each logger its verbosity, and always shows bypass', () => {
    const { manager, lines } = managerWith({ separator: '|', verbosity_override: { quiet: 0, loud: 2 } });
    for (const name of ['quiet', 'plain', 'loud'])
      for (const level of ['bypass', 'info', 'debug']) manager.logger(name)[level](level);
    assert.deepEqual(lines, ['quiet|bypass', 'plain|bypass', 'plain|info', 'loud|bypass', 'loud|info', 'loud|debug']);
  });

  it('keeps managers apart', () => {
    const [silent, talkative] = [managerWith({ default_verbosity: 0 }), managerWith({})];
    for (const { manager } of [silent, talkative]) manager.logger('a').info('x');
    assert.deepEqual([silent.lines, talkative.lines], [[], ['a: x']]);
  });

  it("logs a guard's message when its block throws", () => {
    const { manager, lines } = managerWith({});
    assert.throws(() => {
      using _guard = manager.logger('a').guard().onExit(Level.Info, 'end');
      throw new Error('stop');
    });
    assert.deepEqual(lines, ['a: end']);
  });

  it('calls a lambda only if its message is shown', () => {
    const { manager, lines } = managerWith({});
    let calls = 0;
    manager.logger('a').debug(() => ++calls);
    manager.logger('a').info('call ', () => ++calls);
    assert.deepEqual(lines, ['a: call 1']);
  });

  it('lets an object print itself with the prefix', () => {
    const { manager, lines } = managerWith({});
    manager.logger('a').info('rows:', { print: (prefix) => `${prefix}one\n${prefix}two\n` });
    assert.deepEqual(lines, ['a: rows:\na: one\na: two']);
  });

  it('reloads its file when that changes, and keeps going if it is wrong', async () => {
    const { manager, lines, folder } = managerWith({ default_verbosity: 0 });
    const logUntil = async (expected) => {
      for (lines.length = 0; !lines.some((line) => expected.test(line)); await setTimeout(20))
        manager.logger('a').debug('x');
    };
    writeFiles(folder, { 'log.json': '{"default_verbosity": 2 }' });
    await logUntil(/^a: x$/);
    writeFiles(folder, { 'log.json': '{"default_verbosity": 7}' });
    await logUntil(/log\.json: default_verbosity must be 0, 1 or 2, not 7/);
    assert.equal(lines.at(-1), 'a: x');
  });

  it("reads a file from PowerShell's redirection", () => {
    const { manager } = managerWith(Buffer.from('\uFEFF{"default_verbosity": 2}\r\n', 'utf16le'));
    assert.equal(manager.verbosityOf('a'), Level.Debug);
  });
});
