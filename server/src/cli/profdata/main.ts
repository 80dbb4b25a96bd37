import { defineTool, runSubcommand } from '../core';
import { merge } from './merge';
import { order } from './order';
import { overlap } from './overlap';
import { show } from './show';

const SUBCOMMANDS = [
  { name: 'merge', summary: 'add profiles together, or convert one', run: merge },
  { name: 'show', summary: "print a profile's functions and totals", run: show },
  { name: 'overlap', summary: 'measure how alike two profiles are', run: overlap },
  { name: 'order', summary: 'order functions for a fast start, from temporal traces', run: order },
];

export const main = defineTool((context) => runSubcommand(context, SUBCOMMANDS));
