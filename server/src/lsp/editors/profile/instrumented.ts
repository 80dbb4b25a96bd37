import type { ByteString } from '../../../engine/bytes';
import { addCounts, type Count, largestOf } from '../../../engine/formats/count';
import { describeProfile, Variant } from '../../../engine/formats/instrprof/profile';
import {
  type FunctionRecord,
  isContextSensitive,
  pseudoCountOf,
  namesByHash,
} from '../../../engine/formats/instrprof/record';
import { summarize } from '../../../engine/formats/instrprof/summary';
import { ValueKind } from '../../../engine/formats/instrprof/values';
import { type ProfileFile, readProfileFile } from '../../../engine/profiles/records';
import type { FactsView, ControlValues, Pane } from '../../../protocol/editors';
import { COMPARE_PROFILES_COMMAND } from '../../../protocol/profiles';
import { FactsBuilder } from '../views/facts';
import { type EditorContext, type EditorModel, type TableModel, tableOf } from '../views/model';
import { SymbolNames } from '../views/names';
import { RequestFailure } from '../../request-failure';
import { SOURCE_ACTION } from '../views/source';
import { counted, grouped, hex, roundedSize } from '../views/wording';
import { countColumn, functionLabel, percentText } from './columns';
import { compareTable } from './compare';
import { ProfileBinaries } from './binaries';

const FEATURES = [
  [Variant.ContextSensitive, 'context-sensitive'],
  [Variant.EntryFirst, 'entry first'],
  [Variant.LoopEntries, 'loop entries'],
  [Variant.SingleByteCounters, 'single-byte counters'],
  [Variant.FunctionEntryOnly, 'function entries only'],
  [Variant.Temporal, 'temporal'],
  [Variant.MemoryProfile, 'MemProf'],
] as const;
const VALUE_TABS = [
  [ValueKind.CallTarget, 'Call Targets', 'Target'],
  [ValueKind.MemorySize, 'Memory Sizes', 'Size'],
  [ValueKind.Vtable, 'Vtables', 'Vtable'],
] as const;

export function instrumentedModel(context: EditorContext): EditorModel {
  const profile = readProfileFile(context.source);
  const views = new InstrumentedViews(profile, new ProfileBinaries(context, profile));
  const baseline = context.target.options?.baseline;
  return {
    summary: [describeProfile(profile), kindOf(profile), roundedSize(context.source.size)],
    tabs: [
      ...(typeof baseline === 'string' ? [{ label: 'Compare', view: { name: 'compare', argument: baseline } }] : []),
      { label: 'Functions', view: { name: 'functions' }, count: profile.records.length },
      { label: 'Overview', view: { name: 'overview' } },
    ],
    actions: [
      {
        id: 'compare',
        label: 'Compare with…',
        icon: 'git-compare',
        run: () => ({ kind: 'command', command: COMPARE_PROFILES_COMMAND, arguments: [context.target.file] }),
      },
    ],
    views: {
      overview: () => views.overview(),
      functions: (options) => views.functions(options),
      counters: (_, row) => views.counters(Number(row)),
      values: (_, argument) => views.values(...(argument.split(':').map(Number) as [number, number])),
      compare: (options, other) => compareTable(context.source, other, views.names, options),
    },
  };
}

function kindOf({ variant }: ProfileFile): string {
  return [
    variant & Variant.IrLevel ? 'IR-level' : 'front-end',
    ...FEATURES.flatMap(([flag, name]) => (variant & flag ? name : [])),
  ].join(', ');
}

class InstrumentedViews {
  readonly names = new SymbolNames();
  private targetNames: ReadonlyMap<bigint, ByteString> | undefined;

  constructor(
    private readonly profile: ProfileFile,
    private readonly binaries: ProfileBinaries,
  ) {}

  async overview(): Promise<FactsView> {
    const { form, version, records, buildIds, traces } = this.profile;
    const summary = summarize(records);
    const ran = records.filter(({ counters }) => largestOf(counters) > 0).length;
    const binaries = await this.binaries.facts();
    return new FactsBuilder()
      .group('Profile', () => [
        { name: 'Form', value: form },
        ...(version === undefined ? [] : [{ name: 'Version', value: String(version) }]),
        { name: 'Kind', value: kindOf(this.profile) },
      ])
      .group('Belongs to', () => [...binaries, ...buildIds.map((value) => ({ name: 'Build ID', value, code: true }))])
      .group('Counts', () => [
        {
          name: 'Functions that ran',
          value: `${grouped(ran)} of ${grouped(records.length)}`,
          share: ran / (records.length || 1),
        },
        { name: 'Counters', value: grouped(summary.blocks) },
        { name: 'Total count', value: grouped(summary.total) },
        { name: 'Largest count', value: grouped(summary.maxCount) },
        ...(traces.seen > 0
          ? [{ name: 'Temporal traces', value: `${grouped(traces.kept.length)} of ${grouped(traces.seen)}` }]
          : []),
      ])
      .view();
  }

  functions(options: ControlValues): TableModel {
    const { control, displayName } = this.names.demangleOption(options);
    const rows = this.profile.records.map((record, row) => ({
      record,
      row,
      total: countsOf(record).reduce(addCounts, 0),
    }));
    const whole = rows.reduce((sum, { total }) => sum + Number(total), 0) || 1;
    const callsOf = ({ record }: (typeof rows)[number]): Count => countsOf(record)[0];
    return tableOf(rows, {
      noun: 'function',
      controls: [control],
      sort: { column: 1, descending: true },
      columns: [
        {
          title: 'Function',
          type: 'code',
          grows: true,
          value: ({ record }) => functionLabel(record.name, displayName) + this.remarkOn(record),
        },
        countColumn('Total count', rows, ({ total }) => total),
        { title: 'Share', type: 'number', value: ({ total }) => Number(total) / whole, format: percentText },
        ...(this.hasEntryCounts() ? [{ title: 'Calls', type: 'number' as const, value: callsOf }] : []),
        { title: 'Largest count', type: 'number', value: ({ record }) => largestOf(countsOf(record)) },
        { title: 'Counters', type: 'number', value: ({ record }) => record.counters.length },
        {
          title: 'Hash',
          type: 'address',
          value: ({ record }) => record.hash,
          format: (hash) => hex(hash, 16),
          isUnsearched: true,
        },
      ],
      tone: ({ total }) => (total === 0 ? 'muted' : undefined),
      keywords: ({ record }) => record.name,
      actions: [{ ...SOURCE_ACTION, run: ([{ record }]) => this.binaries.source(record) }],
      detail: ({ row }) => this.paneOf(row),
    });
  }

  counters(row: number): TableModel {
    const counters = countsOf(this.record(row)).map((count, index) => ({ count, index }));
    return tableOf(counters, {
      noun: 'counter',
      empty: 'A verdict from a sample profile stands in place of the counts.',
      columns: [
        { title: 'Counter', type: 'number', value: ({ index }) => index },
        countColumn('Count', counters, ({ count }) => count),
        {
          title: 'Note',
          type: 'text',
          grows: true,
          value: ({ index }) => (index === 0 && this.hasEntryCounts() ? 'function entry' : ''),
        },
      ],
      tone: ({ count }) => (count === 0 ? 'muted' : undefined),
    });
  }

  values(row: number, kind: number): TableModel {
    const names = (this.targetNames ??= namesByHash(this.profile));
    const rows = (this.record(row).values?.[kind] ?? []).flatMap((values, site) => {
      const total = values.reduce((sum, { count }) => sum + Number(count), 0) || 1;
      return values
        .map((seen) => ({ ...seen, site, share: Number(seen.count) / total }))
        .sort((a, b) => b.share - a.share);
    });
    const label = ({ value, name = names.get(value) }: (typeof rows)[number]): string => {
      if (kind === ValueKind.MemorySize) return counted(Number(value), 'byte');
      return name === undefined ? '(not named in the profile)' : functionLabel(name, this.names.readable);
    };
    return tableOf(rows, {
      noun: 'value',
      empty: 'None of these sites ran.',
      columns: [
        { title: 'Site', type: 'number', value: ({ site }) => site },
        { title: VALUE_TABS[kind][2], type: 'code', grows: true, value: label },
        { title: 'Count', type: 'number', value: ({ count }) => count },
        { title: 'Share of site', type: 'number', value: ({ share }) => share, format: percentText, peak: 1 },
      ],
    });
  }

  private paneOf(row: number): Pane {
    const { name, counters, values } = this.record(row);
    const valueTabs = VALUE_TABS.filter(([kind]) => values?.[kind].length).map(([kind, label]) => ({
      label,
      view: { name: 'values', argument: `${row}:${kind}` },
    }));
    return {
      title: functionLabel(name, this.names.readable),
      tabs: [
        { label: 'Counters', view: { name: 'counters', argument: String(row) }, count: counters.length },
        ...valueTabs,
      ],
    };
  }

  /** IR-level counters sit on whichever edges are cheapest, so the first need not be the entry. */
  private hasEntryCounts(): boolean {
    const { variant } = this.profile;
    return (
      !(variant & Variant.SingleByteCounters) && (!(variant & Variant.IrLevel) || (variant & Variant.EntryFirst) !== 0)
    );
  }

  private remarkOn(record: FunctionRecord): string {
    const marker = pseudoCountOf(record);
    if (marker) return ` [${marker.toLowerCase()} in samples]`;
    return this.profile.variant & Variant.ContextSensitive && isContextSensitive(record) ? ' [context-sensitive]' : '';
  }

  private record(row: number): FunctionRecord {
    const record = this.profile.records.at(row);
    if (!record) throw new RequestFailure('The profile no longer has this function.');
    return record;
  }
}

function countsOf(record: FunctionRecord): readonly Count[] {
  return pseudoCountOf(record) ? [] : record.counters;
}
