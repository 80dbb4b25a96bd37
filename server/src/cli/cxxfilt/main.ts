import { toByteString } from '../../engine/bytes';
import { defineTool, runCommand } from '../core';
import { readInputChunks } from '../core/standard-input';
import { DemanglingFilter } from './filter';

const COMMAND = {
  overview: 'Demangle C++ and Rust names. Without NAME, demangle the names in the text on standard input.',
  usage: '[options] [NAME...]',
  options: {
    format: { value: 'SCHEME', help: "Ignored, as in LLVM: a name's prefix decides its scheme" },
    s: { help: 'Ignored, as in LLVM, where it takes no value' },
    'no-params': { aliases: ['p'], help: 'Leave out parameters and return types' },
    'no-strip-underscore': { aliases: ['n'], help: 'Keep a leading underscore (the default)' },
    quote: { help: 'Put each demangled name in double quotes, unless one follows it' },
    'strip-underscore': { aliases: ['_'], help: 'Remove a leading underscore first' },
    types: { aliases: ['t'], help: 'Demangle types too, such as Pi for int*' },
    help: { aliases: ['h'], help: 'Print this help' },
  },
};

export const main = defineTool((context) =>
  runCommand(context, COMMAND, (options) => {
    const filter = new DemanglingFilter(context.out, {
      nameOnly: options.flag('no-params'),
      quote: options.flag('quote'),
      stripUnderscore: options.lastOf('strip-underscore', 'no-strip-underscore')?.name === 'strip-underscore',
      types: options.flag('types'),
    });
    for (const name of options.positionals) filter.printName(toByteString(name));
    if (options.positionals.length > 0) return 0;

    for (const chunk of readInputChunks()) {
      filter.printText(chunk);
      // The program at the other end may wait for this answer before it writes more.
      context.out.flush();
    }
    filter.endText();
    return 0;
  }),
);
