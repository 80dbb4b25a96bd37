import assert from 'node:assert/strict';
import { binlens } from './commands';

/** The command and its subcommands, as their help gives them. Help is made from the table that the parser reads. */
export function commandsUnder(words) {
  const { status, stdout } = binlens(words[0], [...words.slice(1), '--help']);
  assert.equal(status, 0, words.join(' '));
  const rows = /^OPTIONS:\n(.*?)\n\n/ms.exec(stdout)?.[1];
  const listing = /subcommand.*\n+((?: {2}\w+ +.*\n)+)/i.exec(stdout)?.[1] ?? '';
  const subcommands = [...listing.matchAll(/^ {2}(\w+)/gm)].flatMap(([, name]) => commandsUnder([...words, name]));
  if (rows === undefined) {
    assert.notEqual(subcommands.length, 0, `the help of ${words.join(' ')} has neither options nor subcommands`);
    return subcommands;
  }
  const table = Object.fromEntries(rows.split(/\n(?= {2}-)/).map(optionOf));
  return [{ words, table, identity: stdout.replace(/Stands in for \S+ |^USAGE: .*/gm, '') }, ...subcommands];
}

function optionOf(row) {
  const [, spellings, hint, help] = /^ {2}((?:-[^\s,=[]+(?:, )?)+)(\[=|=| \S)?(.*)$/s.exec(row);
  const words = spellings.split(', ').map((spelling) => spelling.replace(/^--?/, ''));
  const name = words.find((word) => word.length > 1) ?? words[0];
  return [name, { aliases: words, value: hint, implied: hint === '[=' ? '' : undefined, help }];
}
