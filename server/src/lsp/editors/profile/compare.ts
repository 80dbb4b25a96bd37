import { basename } from 'node:path';
import type { ByteSource } from '../../../engine/bytes';
import { Variant } from '../../../engine/formats/instrprof/profile';
import { differencesOf } from '../../../engine/profiles/differences';
import { ProfileMerger } from '../../../engine/profiles/merge';
import { checkComparable, EDGES, overlapOf } from '../../../engine/profiles/overlap';
import { recordsOfPass } from '../../../engine/profiles/records';
import type { ControlValues } from '../../../protocol/editors';
import { checkBox } from '../views/controls';
import { type TableModel, tableOf } from '../views/model';
import type { SymbolNames } from '../views/names';
import { resolveTarget } from '../target';
import { counted } from '../views/wording';
import { functionLabel, percentText } from './columns';

const NOTES = { both: '', changed: 'control flow changed', added: 'only here', removed: 'only in the baseline' };

/** The overlap with the profile in the file `baseline`, and the functions that lower it most. */
export function compareTable(
  source: ByteSource,
  baseline: string,
  names: SymbolNames,
  options: ControlValues,
): TableModel {
  const warnings: string[] = [];
  const [base, test] = [resolveTarget({ file: baseline }).source, source].map((file) => {
    const merger = new ProfileMerger({ warn: (message) => warnings.push(message) });
    merger.add(file);
    return merger.finish();
  });
  checkComparable(base, test, baseline);
  const pass = checkBox(options, 'contextSensitive', 'Context-sensitive', 'Compare the counts taken after inlining');
  const [before, after] = [base, test].map((profile) => recordsOfPass(profile, pass.value));
  const differences = differencesOf(before, after);
  const overlap = percentText(overlapOf(before, after).matched.shares[EDGES]);
  const { control, displayName } = names.demangleOption(options);
  const caveat = warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}. ${warnings[0]}` : '';
  return tableOf(differences, {
    noun: 'function',
    heading: `${overlap} overlap with ${basename(baseline)}${caveat}`,
    empty: 'No function ran in either profile.',
    controls: [control, ...(test.variant & Variant.ContextSensitive ? [pass] : [])],
    columns: [
      { title: 'Function', type: 'code', grows: true, value: ({ name }) => functionLabel(name, displayName) },
      {
        title: 'Overlap lost',
        type: 'number',
        value: ({ loss }) => loss,
        format: percentText,
        peak: differences[0]?.loss,
      },
      { title: 'Baseline share', type: 'number', value: ({ baseShare }) => baseShare, format: percentText },
      { title: 'Share here', type: 'number', value: ({ testShare }) => testShare, format: percentText },
      { title: 'Note', type: 'text', value: ({ state }) => NOTES[state], isToned: true },
    ],
    tone: ({ state }) => (state === 'both' ? undefined : 'warning'),
    keywords: ({ name }) => name,
  });
}
