// The subcommands that get a profile into IR. They run the user's compiler, and give no answer of their own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import * as path from 'node:path';
import { copyInto, InputError } from '../../engine/bytes';
import { isIr, readIr } from '../../engine/formats/ir/read';
import { hasProfile } from '../../engine/hotness/ir/program';
import { deferSignals } from '../../host/interrupts';
import { runCommand, type ToolContext } from '../core';
import { type OptionTable, type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { Toolchain } from './toolchain';

interface Step {
  readonly overview: string;
  run(context: ToolContext, args: readonly string[]): number;
}

const COMMON = {
  output: { aliases: ['o'], value: 'FILE', help: 'What to write' },
  llvm: { value: 'FOLDER|VERSION', help: 'Where the tools are, or the version in their names' },
} satisfies OptionTable;
const LINKING = {
  ...COMMON,
  link: { value: 'ARGUMENT', help: 'Pass this to clang when linking, such as -lm' },
} satisfies OptionTable;

export const STEPS: Readonly<Record<string, Step>> = {
  instrument: step('Builds a program that counts its blocks', 'IR', LINKING, (job, operands, options) => {
    if (operands.length > 0) throw new UsageError('name one file of IR; llvm-link joins several');
    job.instrument(options.value('output') ?? `${job.stem}.instrumented`, options.values('link'));
  }),
  embed: step(
    "Merges that program's profiles, and writes IR that holds them",
    'IR PROFILE...',
    COMMON,
    (job, profiles, options) => {
      if (profiles.length === 0) throw new UsageError('name the profiles after the IR, such as default.profraw');
      job.embed(profiles, options.value('output'));
    },
  ),
  profile: step(
    'Does both, and runs the program between them',
    'IR [-- ARGUMENT...]',
    LINKING,
    (job, args, options) => {
      job.embed(job.runOnce(options.values('link'), args), options.value('output'));
    },
  ),
};

function step<Name extends string>(
  overview: string,
  operands: string,
  table: OptionTable<Name | 'llvm'>,
  act: (job: Profiling, operands: string[], options: ParsedOptions<Name | 'llvm'>) => void,
): Step {
  const run: Step['run'] = (context, args) => {
    const command = { overview, usage: `${context.args[0]} [options] ${operands}`, options: table };
    const work = (options: ParsedOptions<Name | 'llvm'>): number => {
      const [ir, ...rest] = options.positionals;
      if (ir === undefined) throw new UsageError('name a file of LLVM IR, as clang -g -c -emit-llvm writes it');
      if (!isIr(context.files.open(ir))) throw new InputError({ file: ir }, 'it is not LLVM IR');
      deferSignals();
      const scratch = mkdtempSync(path.join(tmpdir(), 'binlens-hot-'));
      try {
        act(new Profiling(context, ir, new Toolchain(context, options.value('llvm'), ir), scratch), rest, options);
      } finally {
        rmSync(scratch, { recursive: true, force: true });
      }
      return 0;
    };
    return runCommand(context, command, work, args);
  };
  return { overview, run };
}

/** Everything except the results is written to a fresh folder, so that none of the user's profiles is replaced or read by chance. */
class Profiling {
  readonly stem: string;
  private readonly ir: string;

  constructor(
    private readonly context: ToolContext,
    ir: string,
    private readonly tools: Toolchain,
    private readonly scratch: string,
  ) {
    this.ir = path.resolve(ir);
    this.stem = ir.slice(0, ir.length - path.extname(ir).length);
  }

  instrument(program: string, linkArguments: readonly string[]): void {
    const source = this.context.files.open(this.ir);
    const isCxx = /_Z\w|__gxx_personality/.test(source.head(source.size).toString('latin1'));
    const instrumented = path.join(this.scratch, 'instrumented.bc');
    this.tools.run('opt', ['-passes=pgo-instr-gen,instrprof', this.ir, '-o', instrumented]);
    this.tools.run(isCxx ? 'clang++' : 'clang', [
      '-fprofile-instr-generate',
      instrumented,
      ...linkArguments,
      '-o',
      path.resolve(program),
    ]);
  }

  /** Returns the profiles that the run wrote. */
  runOnce(linkArguments: readonly string[], args: readonly string[]): string[] {
    const program = path.join(
      this.scratch,
      path.basename(this.stem) + (process.platform === 'win32' ? '.exe' : '.out'),
    );
    this.instrument(program, linkArguments);
    const env = {
      ...process.env,
      ELECTRON_RUN_AS_NODE: undefined,
      LLVM_PROFILE_FILE: path.join(this.scratch, '%p.profraw'),
    };
    const { failure } = this.tools.spawn(program, args, { stdio: 'inherit', env });
    const profiles = this.context.files
      .list(this.scratch)
      .map((name) => path.join(this.scratch, name))
      .filter((file) => file.endsWith('.profraw') && this.context.files.stat(file)!.size > 0);
    if (profiles.length === 0) {
      throw new InputError(
        { file: this.ir },
        `its program wrote no profile: ${failure ?? 'it did not end through exit'}`,
      );
    }
    if (failure) this.context.warn(`the program failed, but its profile is used: ${failure}`);
    return profiles;
  }

  embed(profiles: readonly string[], output = `${this.stem}.profiled${path.extname(this.ir) || '.bc'}`): void {
    const { files } = this.context;
    const [merged, result] = ['merged.profdata', 'result'].map((name) => path.join(this.scratch, name));
    this.tools.run('llvm-profdata', ['merge', ...profiles.map((each) => path.resolve(each)), '-o', merged]);
    const form = output.endsWith('.ll') ? ['-S'] : [];
    const use = ['-passes=pgo-instr-use', `-pgo-test-profile-file=${merged}`, ...form];
    const complaints = this.tools.run('opt', [...use, this.ir, '-o', result]);
    if (/hash mismatch|number of counts/i.test(complaints) || !hasProfile(readIr(files.open(result)))) {
      throw new InputError(
        { file: profiles[0] },
        `it is from another build than ${path.basename(this.ir)}: their functions differ`,
      );
    }
    files.write(output, (sink) => copyInto(sink, files.open(result)));
    this.context.printError(`Wrote ${output}\n`);
  }
}
