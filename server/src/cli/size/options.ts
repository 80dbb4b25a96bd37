import { type Command, lastChoice } from '../core';
import type { ParsedOptions, OptionTable } from '../../engine/arguments/options';

const FORMATS = ['berkeley', 'sysv', 'darwin'] as const;

const OPTIONS = {
  help: { aliases: ['h', 'help-list'], help: 'Print this help' },
  format: { value: 'FORMAT', choices: FORMATS, help: 'The layout' },
  B: { help: 'As --format=berkeley, the default: text, data and bss' },
  A: { help: 'As --format=sysv: each section' },
  m: { help: 'As --format=darwin: the segments and sections of a Mach-O file' },
  radix: { value: 'RADIX', choices: ['8', '10', '16'], help: 'The base of numbers' },
  o: { help: 'As --radix=8' },
  d: { help: 'As --radix=10, the default' },
  x: { help: 'As --radix=16' },
  totals: { aliases: ['t'], help: 'Berkeley format: add a line of totals' },
  common: { help: 'Count common symbols, as bss or as a section' },
  arch: { value: 'ARCH,...', commaSeparated: true, help: 'Mach-O: the architectures to show, or all' },
  'exclude-pagezero': { help: 'Mach-O, Berkeley format: leave out the __PAGEZERO segment' },
  l: { help: 'Darwin format: add addresses and file offsets' },
} satisfies OptionTable;

type Name = keyof typeof OPTIONS;

export const SIZE: Command<Name> = {
  overview: 'Prints the sizes of the sections in object files, programs, libraries and archives.',
  usage: '[options] [FILE...]',
  options: OPTIONS,
};

export interface SizeSettings {
  readonly format: (typeof FORMATS)[number];
  readonly radix: number;
  readonly totals: boolean;
  readonly common: boolean;
  readonly excludePageZero: boolean;
  readonly long: boolean;
  readonly severalFiles: boolean;
}

export function settingsOf(options: ParsedOptions<Name>): SizeSettings {
  const format = lastChoice(options, 'format', { B: 'berkeley', A: 'sysv', m: 'darwin' }) ?? 'berkeley';
  return {
    format: format as SizeSettings['format'],
    radix: Number(lastChoice(options, 'radix', { o: '8', d: '10', x: '16' }) ?? 10),
    totals: options.flag('totals'),
    common: options.flag('common'),
    excludePageZero: options.flag('exclude-pagezero'),
    long: options.flag('l'),
    severalFiles: options.positionals.length > 1,
  };
}
