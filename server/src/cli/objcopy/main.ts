import { attempt, copyInto, InputError, type WriteOptions } from '../../engine/bytes';
import { type RewriteJob, objcopyJob, stripJobs } from '../../engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS, STRIP_OPTIONS } from '../../engine/rewrite/arguments/tables';
import { type PlannedFile, planRewrite } from '../../engine/rewrite/rewrite';
import { buildIdStem, extraOptions, linkFile, outputOptions, saveFile } from '../../engine/rewrite/save';
import { defineTool, runCommand, type ToolContext } from '../core';

const OBJCOPY = {
  overview: 'Copies an object file, a program or an archive, with changes. Without OUTPUT it edits INPUT in place.',
  usage: '[options] INPUT [OUTPUT]',
  options: OBJCOPY_OPTIONS,
};

const STRIP = {
  overview: 'Removes symbols and debug information from files in place. The default is --strip-all.',
  usage: '[options] FILE...',
  options: STRIP_OPTIONS,
};

export const main = defineTool((context) =>
  context.tool === 'strip'
    ? runCommand(context, STRIP, (options) => runJobs(context, stripJobs(options, context.files)))
    : runCommand(context, OBJCOPY, (options) => runJobs(context, [objcopyJob(options, context.files)])),
);

/** A file that fails does not keep the others from being edited. */
function runJobs(context: ToolContext, jobs: readonly RewriteJob[]): number {
  let status = 0;
  for (const job of jobs) {
    const failure = attempt(() => runJob(context, job));
    if (!(failure instanceof InputError)) continue;
    context.error(failure.message);
    status = 1;
  }
  return status;
}

function runJob(context: ToolContext, job: RewriteJob): void {
  const { files } = context;
  const { input, output, buildIdLinks: links } = job;
  for (const warning of job.warnings ?? []) context.warn(warning);
  const status = input === '-' ? undefined : files.stat(input);
  const source = context.open(input);
  const plan = planRewrite(source, job.edit, files, output);
  const stem = links && buildIdStem(source, links);
  for (const warning of plan.warnings) context.warn(warning);

  if (links?.inputSuffix !== undefined) linkFile(files, input, stem + links.inputSuffix);
  // Extra outputs are saved first, so that what is taken out of the input is safe before the input is replaced.
  for (const extra of plan.extras) save(context, extra, extraOptions(job, extra, status));
  save(context, plan.output, outputOptions(job, status));
  if (links?.outputSuffix !== undefined) linkFile(files, output, stem + links.outputSuffix);
}

function save(context: ToolContext, file: PlannedFile, options: WriteOptions): void {
  if (file.path === '-') copyInto(context.out, file.contents);
  else saveFile(context.files, file, options);
}
