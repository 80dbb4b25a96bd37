import { estimateEntries } from '../../../engine/formats/sampleprof/arithmetic';
import {
  framesOf,
  type FunctionSamples,
  hottestFirst,
  locationText,
  sortedTargets,
} from '../../../engine/formats/sampleprof/profile';
import { readSampleProfile } from '../../../engine/formats/sampleprof/read';
import type { Options } from '../../../protocol/editors';
import { type EditorContext, type EditorModel, type Table, tableOf } from '../model';
import { Names } from '../names';
import { roundedSize } from '../wording';
import { countColumn, percentText } from './columns';

export function sampledModel({ source }: EditorContext): EditorModel {
  const profile = readSampleProfile(source);
  const functions = hottestFirst(profile);
  const names = new Names();
  return {
    summary: ['sample profile', ...profile.traits, roundedSize(source.size)],
    tabs: [{ label: 'Functions', view: { name: 'functions' }, count: functions.length }],
    views: {
      functions: (options) => functionsTable(functions, names, options),
      lines: (_, row) => linesTable(functions.at(Number(row)), names),
    },
  };
}

function functionsTable(functions: readonly FunctionSamples[], names: Names, options: Options): Table {
  const { control, spell } = names.spelling(options);
  const whole = functions.reduce((sum, { total }) => sum + Number(total), 0) || 1;
  const label = (samples: FunctionSamples): string =>
    framesOf(samples)
      .map(({ name }) => spell(name))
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
    keywords: ({ name }) => name,
    detail: (samples) => ({
      title: label(samples),
      tabs: [{ label: 'Lines', view: { name: 'lines', argument: String(functions.indexOf(samples)) } }],
    }),
  });
}

function linesTable(top: FunctionSamples | undefined, names: Names): Table {
  const rows: { place: string; samples: bigint; targets: string }[] = [];
  const visit = (owner: FunctionSamples, path: string): void => {
    for (const line of owner.sortedLines()) {
      const targets = sortedTargets(line).map(([name, count]) => `${names.readable(name)}: ${count}`);
      rows.push({ place: `${path}+${locationText(line)}`, samples: line.samples, targets: targets.join(', ') });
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
  });
}
