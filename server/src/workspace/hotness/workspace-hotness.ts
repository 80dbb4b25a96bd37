import { WorkerThread } from '../../host/worker';
import type { Logger } from '../../log/logger';
import type { Artifact } from '../binaries/catalog-file';
import type { Counts } from '../coverage/counts';
import type { WorkspaceCoverage } from '../coverage/workspace-coverage';
import { Derived, Inputs, isSame } from '../files/derived';
import type { FileIndex } from '../files/file-index';
import { restoreBuffer } from '../sources/built-texts';
import { sourceSettings, type WorkspaceSources } from '../sources/workspace-sources';
import { Heat } from './heat';
import type { Job, JobReads, JobResult } from './jobs';
import { type Plan, planRanking } from './planning';
import type { RankingJobs } from './worker';

const INTERNAL_FAULT = 'A program could not be ranked, through a fault in binlens. The log has the details.';

/** Where a workspace's programs spend their work. Nothing is ranked until it is asked for, and then in a thread. */
export class WorkspaceHotness {
  /** The latest that was finished. */
  latest: Heat;
  private readonly plan: Derived<[readonly Artifact[], Counts], Promise<Plan>>;
  private rankedPlan: Plan | undefined;
  private results = new Map<string, Derived<[], Promise<JobResult>>>();
  private work: Promise<Heat>;
  private isQueued = false;
  private isDisposed = false;
  private thread: WorkerThread<RankingJobs> | undefined;

  /** `showProgress` returns what to call when the work ends. */
  constructor(
    private readonly files: FileIndex,
    private readonly coverage: WorkspaceCoverage,
    private readonly sources: WorkspaceSources,
    private readonly log: Logger,
    private readonly showProgress: (title: string) => () => void,
  ) {
    this.plan = new Derived(files, (_, artifacts, counts) => planRanking(artifacts, counts));
    this.work = Promise.resolve((this.latest = new Heat(files, [], [])));
  }

  /** Waits until every change known so far is ranked. */
  ranked(): Promise<Heat> {
    // One ranking waits at most, or runs that come faster than rankings would pile them up.
    if (this.isQueued) return this.work;
    this.isQueued = true;
    const update = (): Promise<Heat> => ((this.isQueued = false), this.update());
    return (this.work = this.work.then(update, update));
  }

  /** Whether something has been ranked, and would be ranked otherwise now. */
  async isOutdated(): Promise<boolean> {
    return this.rankedPlan !== undefined && !this.isRanked(await this.currentPlan());
  }

  dispose(): void {
    this.isDisposed = true;
    this.endThread();
  }

  private async currentPlan(): Promise<Plan> {
    const { artifacts, counts } = await this.coverage.state();
    return this.plan.get(artifacts, counts);
  }

  private isRanked(plan: Plan): boolean {
    const { rankedPlan: ranked } = this;
    const isSamePlan =
      plan === ranked ||
      (ranked && isSame([...plan.jobs.keys(), ...plan.problems], [...ranked.jobs.keys(), ...ranked.problems]));
    return !!isSamePlan && ![...this.results.values()].some(({ isOutdated }) => isOutdated);
  }

  private async update(): Promise<Heat> {
    const plan = await this.currentPlan();
    if (this.isRanked(plan)) return this.latest;
    const done = plan.jobs.size > 0 ? this.showProgress('Ranking hot spots') : undefined;
    const resultOf = (key: string, job: Job): Derived<[], Promise<JobResult>> =>
      this.results.get(key) ?? new Derived(this.files, (inputs) => this.run(job, inputs));
    this.results = new Map([...plan.jobs].map(([key, job]) => [key, resultOf(key, job)]));
    this.rankedPlan = plan;
    const results: JobResult[] = [];
    for (const result of this.results.values()) if (!this.isDisposed) results.push(await result.get());
    this.endThread();
    done?.();
    return (this.latest = new Heat(this.files, results, plan.problems));
  }

  private async run(job: Job, inputs: Inputs): Promise<JobResult> {
    try {
      const settings = inputs.setting(sourceSettings);
      for (const { notes, counts } of job.kind === 'gcov' ? job.objects : [])
        for (const file of [notes, ...counts]) inputs.status(file);
      if (!this.thread) {
        const files = [...this.files.folders.values()].flatMap((folder) => folder.files);
        this.thread = new WorkerThread('hot-worker');
        await this.thread.run('open', { files, builtTexts: this.sources.builtTexts.all() });
      }
      const { programs, problems, reads } = await this.thread.run('rank', { job, settings });
      this.dependOn(reads, inputs);
      for (const built of programs.flatMap((program) => [...program.sources.values()])) {
        restoreBuffer(built);
        if (inputs.areCurrent) this.sources.builtTexts.store(built);
      }
      return { programs, problems };
    } catch (error) {
      this.endThread();
      if (!this.isDisposed) this.log.bypass(`internal error while ranking: ${(error as Error).stack}`);
      // What the thread had read is unknown, so any change may mend it.
      inputs.read(() => this.files.revision);
      return { programs: [], problems: [INTERNAL_FAULT] };
    }
  }

  private dependOn({ versions, existence, searches }: JobReads, inputs: Inputs): void {
    const { files } = this;
    const asIndexed = new Inputs(files);
    // The thread may have seen a change before the watcher has.
    for (const [file, version] of versions) if (files.track(file).status?.version !== version) files.current(file);
    for (const [file, exists] of existence) if (asIndexed.isFile(file) !== exists) files.current(file);
    for (const [file, version] of versions) inputs.require(inputs.status(file)?.version === version);
    for (const [file, exists] of existence) inputs.require(inputs.isFile(file) === exists);
    for (const [names, found] of searches) inputs.require(isSame(inputs.filesNamed(names).sort(), found));
  }

  private endThread(): void {
    void this.thread?.end();
    this.thread = undefined;
  }
}
