import { ProfileSummary } from '../profile-summary';
import { type FunctionRecord, pseudoCountOf } from './record';

export function summarize(records: readonly FunctionRecord[]): ProfileSummary {
  const summary = new ProfileSummary();
  for (const record of records) if (!pseudoCountOf(record)) summary.addCounters(record.counters);
  return summary;
}
