import { basename } from 'node:path';
import { estimateEntries } from '../../../engine/formats/sampleprof/arithmetic';
import {
  framesOf,
  type FunctionSamples,
  hottestFirst,
  locationText,
  sortedTargets,
} from '../../../engine/formats/sampleprof/profile';
import { readSampleProfile } from '../../../engine/formats/sampleprof/read';
import { bestSampled, type SampledBinary } from '../../../engine/hotness/sample-profile';
import type { Effect, ControlValues } from '../../../protocol/editors';
import { disk } from '../../../host/disk';
import { openModules } from '../../../workspace/binaries/open-modules';
import { type EditorContext, type EditorModel, type TableModel, tableOf } from '../views/model';
import { SymbolNames } from '../views/names';
import { SOURCE_ACTION, sourceEffect } from '../views/source';
import { roundedSize } from '../views/wording';
import { countColumn, percentText } from './columns';

type GoToSource = (...place: Parameters<SampledBinary['placeOf']>) => Promise<Effect>;

export function sampledModel(context: EditorContext): EditorModel {
  const { source } = context;
  const profile = readSampleProfile(source);
  const functions = hottestFirst(profile);
  const names = new SymbolNames();
  // Looked for each time, since a build may have replaced it.
  const goToSource: GoToSource = async (...place) => {
    const artifacts = await (await context.session.workspace()).catalog.artifacts();
    const paths = artifacts.flatMap(({ plainBinaries }) => plainBinaries.map(({ path }) => path));
    const binary = bestSampled(openModules(paths, disk), profile);
    const absence = binary
      ? `${basename(binary.module.path)} has no line for this function. Build it with -g.`
      : "No binary in the workspace has most of this profile's functions.";
    return sourceEffect(context, binary?.placeOf(...place), absence);
  };
  return {
    summary: ['sample profile', ...profile.traits, roundedSize(source.size)],
    tabs: [{ label: 'Functions', view: { name: 'functions' }, count: functions.length }],
    views: {
      functions: (options) => functionsTable(functions, names, options, goToSource),
      lines: (_, row) => linesTable(functions.at(Number(row)), names, goToSource),
    },
  };
}

function functionsTable(
  functions: readonly FunctionSamples[],
  names: SymbolNames,
  options: ControlValues,
  goToSource: GoToSource,
): TableModel {
  const { control, displayName } = names.demangleOption(options);
  const whole = functions.reduce((sum, { total }) => sum + Number(total), 0) || 1;
  const label = (samples: FunctionSamples): string =>
    framesOf(samples)
      .map(({ name }) => displayName(name))
      .join(' › ');
  return tableOf(functions, {
    noun: 'function',
    controls: [control],
    columns: [
      { title: 'Function', type: 'code', grows: true, value: label },
      countColumn('Samples', functions, ({ total }) => total),
      { title: 'Share', type: 'number', value: ({ total }) => Number(total) / whole, format: percentText },
      { title: 'At entry', type: 'number', value: (samples) => samples.head || estimateEntries(samples) },
    ],
    actions: [{ ...SOURCE_ACTION, run: ([samples]) => goToSource(samples) }],
    keywords: ({ name }) => name,
    detail: (samples) => ({
      title: label(samples),
      tabs: [{ label: 'Lines', view: { name: 'lines', argument: String(functions.indexOf(samples)) } }],
    }),
  });
}

function linesTable(top: FunctionSamples | undefined, names: SymbolNames, goToSource: GoToSource): TableModel {
  const rows: { place: string; samples: bigint; targets: string; owner: FunctionSamples; offset: number }[] = [];
  const visit = (owner: FunctionSamples, path: string): void => {
    for (const line of owner.sortedLines()) {
      const targets = sortedTargets(line).map(([name, count]) => `${names.readable(name)}: ${count}`);
      rows.push({ ...line, owner, place: `${path}+${locationText(line)}`, targets: targets.join(', ') });
    }
    for (const { callee, ...at } of owner.sortedInlined())
      visit(callee, `${path}+${locationText(at)} › ${names.readable(callee.name)} `);
  };
  if (top) visit(top, '');
  return tableOf(rows, {
    noun: 'line',
    columns: [
      { title: 'Line offset', type: 'code', value: ({ place }) => place },
      countColumn('Samples', rows, ({ samples }) => samples),
      { title: 'Call targets', type: 'code', grows: true, value: ({ targets }) => targets },
    ],
    actions: [{ ...SOURCE_ACTION, run: ([{ owner, offset }]) => goToSource(top!, owner, offset) }],
  });
}
