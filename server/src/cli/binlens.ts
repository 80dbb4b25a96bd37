#!/usr/bin/env node
// The `binlens` command: picks a tool, and loads that tool's bundle alone.
import * as path from 'node:path';
import { version } from '../../../package.json';
import { loadBundle } from '../host/load-bundle';
import type { ToolMain } from './core';
import { type ToolEntry, TOOLS } from './tools';

function main(program: string, args: string[]): void {
  const linked = toolOfLink(program);
  if (linked) return start(linked, path.basename(program), args);

  const [first, ...rest] = args;
  const tool = TOOLS.find(({ name }) => name === first);
  if (tool) return start(tool, `binlens ${tool.name}`, rest);

  if (/^(--?version|-V)$/.test(first)) return console.log(`binlens ${version}`);
  if (/^(--?help|-h|help)$/.test(first)) return console.log(usage());
  console.error(first === undefined ? usage() : `binlens: error: there is no tool named '${first}'\n\n${usage()}`);
  process.exitCode = 1;
}

/** Under a link such as `nm`, `llvm-nm-22` or `arm-none-eabi-nm.exe`, the command is that tool. */
function toolOfLink(program: string): ToolEntry | undefined {
  const name = /([a-z\d+]+?)(-[\d.]+)?(\.exe|\.js)?$/.exec(path.basename(program).toLowerCase())?.[1];
  return TOOLS.find((tool) => tool.name === name?.replace('++', 'xx'));
}

function start(tool: ToolEntry, program: string, args: string[]): void {
  // Loading node:v8 takes a millisecond or two, which the tools without flags need not spend.
  if (tool.v8Flags) (module.require('node:v8') as typeof import('node:v8')).setFlagsFromString(tool.v8Flags);
  const bundle = path.join(__dirname, 'tools', `${tool.bundle ?? tool.name}.js`);
  const { main } = loadBundle(bundle, usageKey(tool, args)) as { main: ToolMain };
  void main({ tool: tool.name, program, args }).then(() => {
    // Tools write synchronously, so nothing is pending. Not waiting for V8 to wind down saves 5% of a short `strip`.
    if (!tool.outlivesMain) process.exit();
  });
}

/** Returns what mostly decides which code will run: the tool, its subcommand, and its options less paths and numbers. */
function usageKey(tool: ToolEntry, args: readonly string[]): string {
  const words = args.filter((arg, index) => arg.startsWith('-') || (index === 0 && /^[a-z\d]+$/.test(arg)));
  return [tool.name, ...words.map((word) => /^[-a-z]*(=[a-z]+$)?/i.exec(word)![0])].join(' ');
}

function usage(): string {
  const rows = TOOLS.map(({ name, summary }) => `  ${name.padEnd(12)}${summary}`);
  return ['USAGE: binlens TOOL [arguments]', '', ...rows, '', "'binlens TOOL --help' lists a tool's options."].join(
    '\n',
  );
}

main(process.argv[1], process.argv.slice(2));
