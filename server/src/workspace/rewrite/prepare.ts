import { basename } from 'node:path';
import { attempt, InputError } from '../../engine/bytes';
import { objectFormatOf } from '../../engine/formats/registry';
import {
  type RewriteAction,
  type Difference,
  type GapWarning,
  whyUnsupported,
  type PrepareParams,
  type RewritePreview,
} from '../../protocol/rewrite';
import { commandLine } from './command-line';
import { differencesBetween } from './differences';
import { imageContents, splitAtWidestGap } from './firmware';
import { Inventory } from './inventory';
import { type ObjcopyRecipe, recipeFor } from './recipe';
import { type BuildIdLink, DryRun } from './dry-run';

/** What is needed to write the previewed files. Their contents are computed again when they are written. */
export interface PreparedRewrite {
  readonly cwd: string;
  readonly steps: ObjcopyRecipe['steps'];
  readonly paths: readonly string[];
  readonly versions: ReadonlyMap<string, string | undefined>;
  readonly links: readonly BuildIdLink[];
}

export function prepare(
  params: PrepareParams,
  report: (message: string) => void,
): { plan: PreparedRewrite; preview: RewritePreview } | GapWarning {
  const { action, cwd } = params;
  report(`Reading ${basename(params.file)}`);
  const dryRun = new DryRun(cwd);
  const source = dryRun.files.open(params.file);
  const takesAnyFile = action.action === 'embed' || (action.action === 'objcopy' && !objectFormatOf(source));
  const before = takesAnyFile ? undefined : new Inventory(source, dryRun.files);
  const formats = before ? checkApplies(action, before) : [];
  const recipe = recipeFor(params, formats, dryRun.files);
  for (const step of recipe.steps) dryRun.run(step);

  if (action.action === 'convert' && dryRun.hasWideGap && !action.allowGaps) {
    return splitAtWidestGap(source, action.without ?? []);
  }
  const output = dryRun.absolute(recipe.output);
  const result = dryRun.outputs.get(output)?.contents;
  if (!result) throw new InputError({ file: recipe.output }, 'an action writes only ordinary files');

  report('Comparing the result with the original');
  let differences: Difference[] | InputError = [];
  if (action.action === 'convert') differences = imageContents(source, action.without ?? []);
  else if (action.action !== 'dumpSection' && objectFormatOf(result)) {
    // The result is opened by its output path, since a thin archive names its members relative to that.
    differences = attempt(() => differencesBetween(before, new Inventory(dryRun.files.open(output), dryRun.files)));
  }

  const { outputs, versions, links } = dryRun;
  const preview: RewritePreview = {
    kind: 'preview',
    commands: recipe.steps.map((step) => commandLine(['binlens', 'objcopy', ...step])),
    output,
    editsInput: recipe.editsInput,
    sizeBefore: source.size,
    sizeAfter: result.size,
    files: [...outputs].map(([path, { contents }]) => ({ path, size: contents.size, replaces: !!versions.get(path) })),
    differences: differences instanceof InputError ? [] : differences,
    warnings: [
      ...dryRun.warnings,
      ...(differences instanceof InputError
        ? [`The result cannot be compared with the original: ${differences.detail}`]
        : []),
      ...(before && losesLinkage(action, before)
        ? ['Without its symbols, an object or a static library no longer links.']
        : []),
      ...links.map(({ to, path }) => `${path} becomes a hard link to the ${to}.`),
    ],
  };
  return { plan: { cwd, steps: recipe.steps, paths: [...outputs.keys()], versions, links }, preview };
}

function checkApplies(action: RewriteAction, before: Inventory): ReturnType<Inventory['outline']>['formats'] {
  const outline = before.outline();
  const file = before.source.name;
  const reason = whyUnsupported(action.action, outline);
  if (reason) throw new InputError({ file }, reason);
  if (action.action === 'splitDebugInfo' && !outline.sections.some(({ kind }) => kind === 'debug')) {
    throw new InputError({ file }, 'it has no debug sections to split off. Build it with -g');
  }
  return outline.formats;
}

function losesLinkage(action: RewriteAction, { objects }: Inventory): boolean {
  return (
    action.action === 'strip' && (action.level ?? 'all') === 'all' && objects.some(({ kind }) => kind === 'relocatable')
  );
}
