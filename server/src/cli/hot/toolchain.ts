import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { InputError } from '../../engine/bytes';
import { BitcodeFile } from '../../engine/formats/bitcode/file';
import { objectFormatOf } from '../../engine/formats/registry';
import type { ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';

export type ToolName = 'opt' | 'clang' | 'clang++' | 'llvm-profdata';

/** The user's own LLVM. Each command is printed as it is run, and no shell sees its arguments. */
export class Toolchain {
  private readonly version: string | undefined;

  /** `choice` is a folder or a major version. Without one, the version that wrote `irFile` is tried first. */
  constructor(
    private readonly context: ToolContext,
    private readonly choice: string | undefined,
    irFile: string,
  ) {
    const source = context.files.open(irFile);
    const producer =
      objectFormatOf(source) === 'bitcode'
        ? new BitcodeFile(source).headers().find(({ name }) => name === 'Producer')?.value
        : source.head(source.size).toString('latin1');
    this.version = /(?:^LLVM|clang version )(\d+)\./.exec(producer ?? '')?.[1];
  }

  /** Returns what the tool printed to standard error. */
  run(tool: ToolName, args: readonly string[]): string {
    const command = this.find(tool);
    const { failure, stderr } = this.spawn(command, args, {
      stdio: ['ignore', 'inherit', 'pipe'],
      maxBuffer: Infinity,
    });
    this.context.printError(stderr);
    if (failure) throw new InputError({ file: command }, failure);
    return stderr;
  }

  /** `failure` says how the program ended, and is undefined if it succeeded. */
  spawn(command: string, args: readonly string[], options: SpawnSyncOptions): { failure?: string; stderr: string } {
    const quoted = [command, ...args].map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : JSON.stringify(word)));
    this.context.printError(`+ ${quoted.join(' ')}\n`);
    const { error, signal, status, stderr } = spawnSync(command, args, options);
    if (error) throw new InputError({ file: command }, `it could not be run: ${error.message}`);
    const failure = signal ? `it was ended by ${signal}` : status === 0 ? undefined : `it ended with status ${status}`;
    return { failure, stderr: stderr?.toString() ?? '' };
  }

  private find(tool: ToolName): string {
    const { choice, version } = this;
    const isFolder = choice !== undefined && !/^\d+$/.test(choice);
    const folders = isFolder ? [choice] : (process.env.PATH ?? '').split(delimiter).filter((folder) => folder !== '');
    const names = isFolder
      ? [tool]
      : choice
        ? [`${tool}-${choice}`]
        : [...(version ? [`${tool}-${version}`] : []), tool];
    const extension = process.platform === 'win32' ? '.exe' : '';
    const found = names
      .flatMap((name) => folders.map((folder) => join(folder, name + extension)))
      .find((path) => this.context.files.stat(path)?.kind === 'file');
    if (found !== undefined) return found;
    throw new UsageError(
      `${names.join(' or ')} was not found ${isFolder ? `in ${choice}` : 'on PATH'}. Install LLVM, or name its folder or version with --llvm`,
    );
  }
}
