// The ranking thread. It is a bundle of its own, so that the server loads neither tree-sitter nor Capstone for it.
import { basename, dirname } from 'node:path';
import { type FileSystem, InputError } from '../../engine/bytes';
import { FlowSolver } from '../../engine/coverage/gcov/flow';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import { GcovCounts } from '../../engine/formats/gcov/counts';
import { GcovNotes } from '../../engine/formats/gcov/notes';
import { SharedRecords } from '../../engine/formats/instrprof/raw-records';
import { readProfiles } from '../../engine/formats/instrprof/read';
import { readIr } from '../../engine/formats/ir/read';
import { readSampleProfile } from '../../engine/formats/sampleprof/read';
import { hasProfile } from '../../engine/hotness/ir/program';
import type { ProfiledProgram } from '../../engine/hotness/program';
import { rank } from '../../engine/hotness/rank';
import type { WorkMeasures } from '../../engine/hotness/ranking';
import { bestSampled } from '../../engine/hotness/sample-profile';
import { baseName } from '../../engine/paths/path-names';
import { SymbolizableModule } from '../../engine/symbolize/module';
import { disk } from '../../host/disk';
import { serveJobs } from '../../host/worker';
import { openModules } from '../binaries/open-modules';
import { observedDisk } from '../files/derived';
import { BuiltTexts, restoreBuffer } from '../sources/built-texts';
import { SourceLocator, type SourceSettings } from '../sources/locator';
import { type Job, type JobReads, type JobResult, MIN_SHARE, type RankedProgram, type WorkspaceSnapshot } from './jobs';
import { ProgramSources } from './program-sources';
import { programOfIrFile, programOfLineData, programOfProfiles, programOfSamples } from './programs';

export type RankingJobs = typeof JOBS;

/** Bitcode holds this as plain bytes too, so most IR is passed over without being decoded. */
const PROFILE_MARK = 'function_entry_count';

let workspace: WorkspaceSnapshot;
const builtTexts = new BuiltTexts();

const JOBS = {
  /** It comes before any other job. */
  open(snapshot: WorkspaceSnapshot): void {
    workspace = snapshot;
    for (const built of snapshot.builtTexts) builtTexts.store(restoreBuffer(built));
  },
  async rank({ job, settings }: { job: Job; settings: SourceSettings }): Promise<JobResult & { reads: JobReads }> {
    const run = new JobRun(settings);
    try {
      return { programs: await run.rank(job), problems: [], reads: run.reads };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { programs: [], problems: [`${error.message}.`], reads: run.reads };
    }
  },
};

/** Ranks one job, and notes all that it looks at. */
class JobRun {
  readonly reads: JobReads = { versions: new Map(), existence: new Map(), searches: [] };
  private readonly files: FileSystem = observedDisk((file) => this.reads.versions.set(file, disk.stat(file)?.version));
  private readonly locator: SourceLocator;

  constructor(settings: SourceSettings) {
    this.locator = new SourceLocator(settings, {
      isFile: (file) => this.reads.existence.set(file, disk.stat(file)?.kind === 'file').get(file)!,
      filesNamed: (names) => {
        const wanted = new Set(names);
        const found = workspace.files.filter((file) => wanted.has(baseName(file))).sort();
        this.reads.searches.push([names, found]);
        return found;
      },
    });
  }

  async rank(job: Job): Promise<RankedProgram[]> {
    const { files } = this;
    switch (job.kind) {
      case 'profiles': {
        const shared = new SharedRecords();
        const profiles = job.profiles.flatMap(({ path, index }) => readProfiles(files.open(path), shared)[index] ?? []);
        const module = new SymbolizableModule(job.binary.path, files, { arch: job.binary.architecture });
        return [await this.ranked(job.binary.path, (sources) => programOfProfiles(module, profiles, sources))];
      }
      case 'ir': {
        const source = files.open(job.file);
        const code = source.head(source.size).includes(PROFILE_MARK) ? readIr(source) : undefined;
        if (!code || !hasProfile(code)) return [];
        return [await this.ranked(job.file, (sources) => programOfIrFile(job.file, code, sources))];
      }
      case 'gcov': {
        const flow = new FlowSolver();
        // The caller depends on these files already, so they are not observed.
        const units = job.objects.map((object) => {
          const counts = object.counts.map((path) => new GcovCounts(disk.open(path)));
          return [object.notes, objectLines({ notes: new GcovNotes(disk.open(object.notes)), counts }, flow)] as const;
        });
        const program = await this.ranked(job.objects[0].notes, (sources) => programOfLineData(units, sources));
        return [units.length === 1 ? program : { ...program, path: dirname(program.path), name: 'gcov data' }];
      }
      case 'samples': {
        const binary = bestSampled(openModules(job.candidates, files), readSampleProfile(files.open(job.profile)));
        if (!binary) throw new InputError({ file: job.profile }, 'no binary in the workspace has its functions');
        const program = await this.ranked(binary.module.path, (sources) => programOfSamples(binary, sources));
        return [{ ...program, path: job.profile, name: `${program.name} (${basename(job.profile)})` }];
      }
    }
  }

  private async ranked(
    path: string,
    read: (sources: ProgramSources) => ProfiledProgram | Promise<ProfiledProgram>,
  ): Promise<RankedProgram> {
    const found = new ProgramSources(path, this.locator, builtTexts);
    const whole = rank(await read(found), false, found.canonicalPath);
    const matters = ({ coverage }: WorkMeasures): boolean => coverage >= MIN_SHARE;
    const [functions, loops] = [whole.functions.filter(matters), whole.loops.filter(matters)];
    const wanted = new Set([...functions, ...loops].flatMap(({ place }) => place?.file ?? []));
    for (const [file, { lines }] of whole.files) if ([...lines.values()].some(matters)) wanted.add(file);
    const sources = new Map(
      [...wanted].flatMap((file) => found.builtText(file) ?? []).map((built) => [built.recorded, built]),
    );
    // An edit to a file whose built text is known changes no ranking, but an undo in any other file may.
    for (const [file, version] of found.changedFiles) this.reads.versions.set(file, version);
    const files = new Map([...whole.files].filter(([file]) => sources.has(file)));
    const ranking = { ...whole, functions, loops, files, notes: [...whole.notes, ...found.notes()] };
    return { path, name: basename(path), ranking, sources };
  }
}

serveJobs(JOBS);
