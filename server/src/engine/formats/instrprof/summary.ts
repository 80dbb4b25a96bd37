import { ProfileSummary } from '../profile-summary';
import { type FunctionRecord, markerOf } from './record';

export function summarize(records: readonly FunctionRecord[]): ProfileSummary {
  const summary = new ProfileSummary();
  for (const record of records) if (!markerOf(record)) summary.addCounters(record.counters);
  return summary;
}
