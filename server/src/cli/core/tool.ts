import { type ByteSource, type FileSystem, InputError, MemorySource } from '../../engine/bytes';
import { readStandardInput, writeAll } from '../../host/descriptors';
import { disk } from '../../host/disk';
import { deliverSignals } from '../../host/interrupts';
import { errorCode, onFile } from '../../host/system-error';
import { Level } from '../../log/level';
import { LOG_CONFIG_VARIABLE, LogManager } from '../../log/manager';
import { Output } from '.';
import { expandResponseFiles, type Quoting } from '../../engine/arguments/response-files';
import { UsageError } from '../../engine/arguments/options';

export interface Invocation {
  /** The tool's name in `TOOLS`. */
  readonly tool: string;
  /** What the user typed to start it, for messages. */
  readonly program: string;
  readonly args: readonly string[];
}

export type ToolMain = (invocation: Invocation) => Promise<void>;

/** Makes the `main` that a tool's bundle exports. `run` returns the exit status. */
export function defineTool(run: (context: ToolContext) => number | Promise<number>): ToolMain {
  return async (invocation) => {
    const context = new ToolContext(invocation, disk);
    try {
      process.exitCode = await statusOf(context, run);
    } catch (error) {
      if (!(error instanceof ClosedPipe)) throw error;
      process.exitCode = CLOSED_PIPE_STATUS;
    }
    await deliverSignals();
  };
}

/** The arguments, files and output streams of a running tool. */
export class ToolContext {
  readonly tool: string;
  readonly program: string;
  readonly out = new Output({ write: (bytes) => writeStandard(1, bytes) });
  /** Logging is off unless the log configuration file turns it on. */
  readonly logs = new LogManager((message) => this.printError(`${message}\n`), Level.Disabled);
  private expandedArgs: string[] | undefined;

  constructor(
    readonly invocation: Invocation,
    readonly files: FileSystem,
  ) {
    this.tool = invocation.tool;
    this.program = invocation.program;
  }

  /** The arguments, with response files expanded. */
  get args(): readonly string[] {
    const quoting: Quoting = process.platform === 'win32' ? 'windows' : 'posix';
    return (this.expandedArgs ??= expandResponseFiles(this.invocation.args, this.files, quoting));
  }

  /** Opens a file, or standard input for `-`. */
  open(path: string): ByteSource {
    if (path !== '-') return this.files.open(path);
    const chunks: Buffer[] = [];
    for (let chunk; (chunk = onFile('<stdin>', readStandardInput));) chunks.push(chunk);
    return new MemorySource('<stdin>', Buffer.concat(chunks));
  }

  error(message: string): void {
    this.printError(`${this.program}: error: ${message}\n`);
  }

  warn(message: string): void {
    this.printError(`${this.program}: warning: ${message}\n`);
  }

  /** Writes to standard error, after what has been printed so far. */
  printError(text: string): void {
    this.out.flush();
    writeStandard(2, Buffer.from(text));
  }
}

/** The status that a shell reports for a process killed by SIGPIPE, which is how LLVM's tools end. */
const CLOSED_PIPE_STATUS = 141;

class ClosedPipe extends Error {}

async function statusOf(
  context: ToolContext,
  run: (context: ToolContext) => number | Promise<number>,
): Promise<number> {
  try {
    context.logs.follow(process.env[LOG_CONFIG_VARIABLE], context.files);
    context.logs.logger('command').debug(() => JSON.stringify([context.tool, ...context.invocation.args]));
    const status = await run(context);
    context.out.flush();
    return status;
  } catch (error) {
    if (!(error instanceof InputError || error instanceof UsageError)) throw error;
    context.error(error.message);
    return 1;
  }
}

function writeStandard(descriptor: 1 | 2, bytes: Uint8Array): void {
  onFile(descriptor === 1 ? '<stdout>' : '<stderr>', () => {
    try {
      writeAll(descriptor, bytes);
    } catch (error) {
      throw errorCode(error) === 'EPIPE' ? new ClosedPipe() : error;
    }
  });
}

/** Prints to standard output, or atomically to the file at `path`. */
export function printTo(context: ToolContext, path: string | undefined, print: (out: Output) => void): void {
  if (path === undefined || path === '-') print(context.out);
  else context.files.write(path, (sink) => Output.into(sink, print));
}
