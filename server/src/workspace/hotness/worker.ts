// The ranking thread. It is a bundle of its own, so that the server loads neither tree-sitter nor Capstone for it.
import { basename, dirname } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { attempt, InputError } from '../../engine/bytes/error';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import { GcovCounts } from '../../engine/formats/gcov/counts';
import { GcovNotes } from '../../engine/formats/gcov/notes';
import type { InstrProfile } from '../../engine/formats/instrprof/profile';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { readProfiles } from '../../engine/formats/instrprof/read';
import { readIr } from '../../engine/formats/ir/read';
import { readSampleProfile } from '../../engine/formats/sampleprof/read';
import { hasProfile } from '../../engine/hotness/ir/program';
import type { Program } from '../../engine/hotness/program';
import { rank } from '../../engine/hotness/rank';
import type { Measures } from '../../engine/hotness/ranking';
import { disk } from '../../host/disk';
import { BuiltSources, type SourceSearch } from './built-sources';
import { type Job, type JobResult, type RankedProgram, SMALLEST_SHARE } from './jobs';
import { linkedAmong } from './linked';
import { ProfiledBinary, programOfIrFile, programOfLineData, sampledAmong } from './programs';

/** Bitcode holds this as plain bytes too, so most IR is passed over without being decoded. */
const PROFILE_MARK = 'function_entry_count';

const search = workerData as SourceSearch;

parentPort!.on('message', (job: Job) => void answer(job));

async function answer(job: Job): Promise<void> {
  const problems: string[] = [];
  const programs = await run(job, problems).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    problems.push(`${error.message}.`);
    return [];
  });
  parentPort!.postMessage({ programs, problems } satisfies JobResult);
}

async function run(job: Job, problems: string[]): Promise<RankedProgram[]> {
  switch (job.kind) {
    case 'coverage':
      return [
        await ranked(job.binary, (sources) => new ProfiledBinary(job.binary).program(readAll(job.profiles), sources)),
      ];
    case 'ir': {
      const source = disk.open(job.file);
      const code = source.head(source.size).includes(PROFILE_MARK) ? readIr(source) : undefined;
      return code && hasProfile(code)
        ? [await ranked(job.file, (sources) => programOfIrFile(job.file, code, sources))]
        : [];
    }
    case 'gcov': {
      const paths = job.objects.map(({ notes }) => notes);
      const data = job.objects.map(({ notes, counts }) =>
        objectLines({
          notes: new GcovNotes(disk.open(notes)),
          counts: counts.map((path) => new GcovCounts(disk.open(path))),
        }),
      );
      const program = await ranked(paths[0], (sources) => programOfLineData(data, paths, sources));
      return [paths.length === 1 ? program : { ...program, path: dirname(paths[0]), name: 'gcov data' }];
    }
    case 'counters':
      return rankCounters(readAll(job.profiles), job.candidates, problems);
    case 'samples': {
      const binary = sampledAmong(linkedAmong(job.candidates), readSampleProfile(disk.open(job.profile)));
      if (!binary) throw new InputError({ file: job.profile }, 'no binary in the workspace has its functions');
      return [
        {
          ...(await ranked(binary.path, binary.program)),
          path: job.profile,
          name: `${basename(binary.path)} (${basename(job.profile)})`,
        },
      ];
    }
  }
}

async function rankCounters(
  profiles: readonly InstrProfile[],
  candidates: readonly string[],
  problems: string[],
): Promise<RankedProgram[]> {
  const programs: RankedProgram[] = [];
  const reasons = new Map(profiles.map(({ file }) => [file, 'no binary in the workspace has its functions']));
  for (const path of candidates) {
    const binary = attempt(() => new ProfiledBinary(path));
    if (binary instanceof InputError || binary.module.object.kind === 'relocatable') continue;
    const own = profiles.filter((profile) => {
      const misfit = binary.misfitOf(profile);
      if (!misfit) reasons.delete(profile.file);
      else if (misfit.isRelated && reasons.has(profile.file)) reasons.set(profile.file, misfit.reason);
      return !misfit;
    });
    // A merged profile beside raw ones is most likely their merge.
    const raw = own.filter(({ form }) => form === 'raw');
    if (own.length > 0)
      programs.push(await ranked(path, (sources) => binary.program(raw.length > 0 ? raw : own, sources)));
  }
  for (const [file, reason] of reasons) problems.push(`${file}: ${reason}.`);
  return programs;
}

function readAll(paths: readonly string[]): InstrProfile[] {
  const shared = new SharedRecords();
  return paths.flatMap((path) => readProfiles(disk.open(path), shared));
}

async function ranked(path: string, read: (sources: BuiltSources) => Promise<Program>): Promise<RankedProgram> {
  const built = new BuiltSources(path, search);
  const whole = rank(await read(built));
  const matters = ({ coverage }: Measures): boolean => coverage >= SMALLEST_SHARE;
  const [functions, loops] = [whole.functions.filter(matters), whole.loops.filter(matters)];
  const wanted = new Set([...functions, ...loops].flatMap(({ place }) => place?.file ?? []));
  for (const [file, { lines }] of whole.files) if ([...lines.values()].some(matters)) wanted.add(file);
  const sources = new Map(
    [...wanted].flatMap((file) => {
      const text = built.textOf(file);
      return text ? [[file, { path: built.pathOf(file)!, text }] as const] : [];
    }),
  );
  const files = new Map([...whole.files].filter(([file]) => sources.has(file)));
  const ranking = { ...whole, functions, loops, files, notes: [...whole.notes, ...built.notes()] };
  return { path, name: basename(path), ranking, sources };
}
