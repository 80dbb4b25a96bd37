import * as path from 'node:path';
import { groupBy } from '../collections/maps';
import { baseName, isAbsoluteAnywhere, isInside, namesOf, sharedSuffix } from './path-names';

/** A source file as a binary records it. */
export interface RecordedFile {
  readonly path: string;
  readonly compilationFolder: string | undefined;
}

/** A recorded prefix, and the folder that stands for it on this machine. */
export type PathMapping = readonly [from: string, to: string];

export interface MatchContext {
  readonly binaryPath: string;
  readonly workspaceFolders: readonly string[];
  /** The longest prefix first. */
  readonly mappings: readonly PathMapping[];
  suffixes(): SuffixIndex;
  exists(file: string): boolean;
}

/** The files on this machine that a recorded file stands for. With none, `ambiguous` lists those that fit equally well. */
export interface SourceMatch {
  files: readonly string[];
  ambiguous: readonly string[];
}

/** "What was under `from` is now under `to`": what a shared suffix suggests. */
interface Candidate {
  readonly file: string;
  readonly suffixLength: number;
  readonly from: string;
  readonly to: string;
  /** The compiler ran inside `from`, and `to` is where a project would be: it holds the binary, or is the workspace. */
  readonly isProjectRoot: boolean;
}

/** Toolchains and downloaded packages: their `src/lib.rs` is never the workspace's. */
const FOREIGN = /^\/(rustc\/[\da-f]{40}|usr\/(local\/)?(include|lib))\/|[\\/]\.?cargo[\\/](registry|git)[\\/]/;
const MAX_CANDIDATES = 64;

/** The workspace's files by the endings of their paths, in lower case as Windows may have recorded them. */
export class SuffixIndex {
  private readonly bySuffix = new Map<string, string[]>();

  constructor(files: Iterable<string> = []) {
    this.add(files);
  }

  /** All files of one name must come together. Of an ending that only one file has, no longer form is stored. */
  add(files: Iterable<string>, length = 1): void {
    const keyOf = length === 1 ? baseName : (file: string) => suffixOf(namesOf(file), length);
    for (const [suffix, same] of groupBy(files, keyOf)) {
      this.bySuffix.set(suffix, same);
      if (same.length > 1 && suffix !== '') this.add(same, length + 1);
    }
  }

  longestMatch(names: readonly string[]): { files: readonly string[]; length: number } {
    const lowerNames = names.map((name) => name.toLowerCase());
    let [files, length] = [[] as string[], 0];
    for (let same; length < names.length && (same = this.bySuffix.get(suffixOf(names, length + 1))); length++) {
      files = same;
      if (same.length === 1) return { files, length: sharedSuffix(namesOf(same[0].toLowerCase()), lowerNames) };
    }
    return { files, length };
  }
}

/** Matches one binary's files together, since where most of them have moved tells where the others have. */
export function matchSources(recorded: readonly RecordedFile[], context: MatchContext): SourceMatch[] {
  const workspaceFolderOf = (file: string): string | undefined =>
    context.workspaceFolders.find((folder) => isInside(folder, file));
  const matches = recorded.map((): SourceMatch => ({ files: [], ambiguous: [] }));
  /** Workspace folders in which this binary was built, so that nothing has moved there. */
  const builtIn = new Set<string>();
  const unresolved: number[] = [];
  recorded.forEach((file, i) => {
    const mapped = applyMappings(file.path, context.mappings);
    const local = mapped ?? (path.isAbsolute(file.path) ? path.resolve(file.path) : undefined);
    if (local !== undefined && context.exists(local)) matches[i].files = [local];
    const home = matches[i].files.length > 0 && mapped === undefined ? workspaceFolderOf(local!) : undefined;
    if (home !== undefined) builtIn.add(home);
    else if (mapped === undefined && !FOREIGN.test(file.path)) unresolved.push(i);
  });

  // A file that exists outside is also shown in the workspace only if the whole project is a copy.
  const moved = unresolved.filter((i) => matches[i].files.length === 0 || builtIn.size === 0);
  const candidates = new Map(moved.map((i) => [i, candidatesFor(recorded[i], context)]));
  const moves = new MoveVotes([...candidates.values()].flat());
  const claims = new Map<string, number>();
  const winners = new Map<number, Candidate>();
  for (const [i, all] of candidates) {
    const isCredible = (candidate: Candidate): boolean =>
      candidate.isProjectRoot || (!builtIn.has(candidate.to) && moves.supports(candidate));
    const best = bestOf(all.filter(isCredible), recorded[i], moves, context.binaryPath);
    if (best.length > 1) matches[i].ambiguous = best.map(({ file }) => file);
    if (best.length !== 1) continue;
    winners.set(i, best[0]);
    claims.set(best[0].file, Math.max(claims.get(best[0].file) ?? 0, best[0].suffixLength));
  }
  const inPlace = new Set(matches.flatMap(({ files }) => files));
  for (const [i, { file, suffixLength }] of winners) {
    if (claims.get(file) === suffixLength && !inPlace.has(file)) matches[i].files = [file].concat(matches[i].files);
  }
  return matches;
}

/** Undefined where no mapping applies. */
export function applyMappings(recorded: string, mappings: readonly PathMapping[]): string | undefined {
  for (const [from, to] of mappings) {
    const [names, prefix] = [namesOf(recorded), namesOf(from)];
    const isSameKind = isAbsoluteAnywhere(from) === isAbsoluteAnywhere(recorded);
    // A path may lead out of the folder in which the compiler ran, and `namesOf` drops such steps.
    if (isSameKind && /^\.[\\/]?$/.test(from)) return path.join(to, ...recorded.split(/[\\/]/));
    if (isSameKind && startsWith(names, prefix)) return path.join(to, ...names.slice(prefix.length));
  }
  return undefined;
}

function candidatesFor(recorded: RecordedFile, context: MatchContext): Candidate[] {
  const names = namesOf(recorded.path);
  const { files, length } = context.suffixes().longestMatch(names);
  if (files.length > MAX_CANDIDATES) return [];
  const from = names.slice(0, names.length - length);
  const ranInside =
    !isAbsoluteAnywhere(recorded.path) ||
    recorded.compilationFolder === undefined ||
    startsWith(namesOf(recorded.compilationFolder), from);
  return files.map((file) => {
    let to = file;
    for (let i = 0; i < length; i++) to = path.dirname(to);
    const isProject =
      isInside(to, context.binaryPath) || context.workspaceFolders.some((folder) => isInside(to, folder));
    return { file, suffixLength: length, from: from.join('/'), to, isProjectRoot: ranInside && isProject };
  });
}

/** Counts the files that suggest each move. */
class MoveVotes {
  private readonly votes = new Map<string, number>();
  private readonly mostVotesFor = new Map<string, number>();

  constructor(candidates: readonly Candidate[]) {
    for (const candidate of candidates) {
      const votes = this.votesOf(candidate) + 1;
      this.votes.set(`${candidate.from}\0${candidate.to}`, votes);
      this.mostVotesFor.set(candidate.to, Math.max(this.mostVotesFor.get(candidate.to) ?? 0, votes));
    }
  }

  votesOf({ from, to }: Candidate): number {
    return this.votes.get(`${from}\0${to}`) ?? 0;
  }

  /** A base name alone proves nothing, and a folder stands for only one recorded folder. */
  supports(candidate: Candidate): boolean {
    const votes = this.votesOf(candidate);
    return (candidate.suffixLength > 1 || votes > 1) && votes === this.mostVotesFor.get(candidate.to);
  }
}

function bestOf(candidates: Candidate[], recorded: RecordedFile, moves: MoveVotes, binaryPath: string): Candidate[] {
  const scores: ((candidate: Candidate) => number)[] = [
    (candidate) => moves.votesOf(candidate),
    ({ to }) => (isInside(to, binaryPath) ? to.length : 0),
    ({ file, suffixLength }) =>
      Number(namesOf(file).slice(-suffixLength).join() === namesOf(recorded.path).slice(-suffixLength).join()),
  ];
  return scores.reduce((left, score) => {
    if (left.length < 2) return left;
    const highest = Math.max(...left.map(score));
    return left.filter((candidate) => score(candidate) === highest);
  }, candidates);
}

/** Empty where the path has fewer names. */
function suffixOf(names: readonly string[], length: number): string {
  return length > names.length ? '' : names.slice(-length).join('/').toLowerCase();
}

function startsWith(names: readonly string[], prefix: readonly string[]): boolean {
  return prefix.every((name, i) => name.toLowerCase() === names[i]?.toLowerCase());
}
