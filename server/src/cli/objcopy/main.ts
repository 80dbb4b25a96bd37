import { copyInto } from '../../engine/bytes/file-system';
import { type Job, objcopyJob, stripJobs } from '../../engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS, STRIP_OPTIONS } from '../../engine/rewrite/arguments/tables';
import { planRewrite } from '../../engine/rewrite/rewrite';
import { runCommand } from '../core/command';
import { defineTool, type ToolContext } from '../core/tool';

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

function runJobs(context: ToolContext, jobs: readonly Job[]): number {
  for (const job of jobs) {
    const plan = planRewrite(context.open(job.input), job.edit, context.files, job.output);
    for (const warning of plan.warnings) context.warn(warning);
    for (const { path, contents } of [...plan.extras, plan.output]) {
      if (path === '-') copyInto(context.out, contents);
      else context.files.write(path, (sink) => copyInto(sink, contents));
    }
  }
  return 0;
}
