import * as path from 'node:path';
import * as vscode from 'vscode';
import type { Artifacts, BinaryArtifact, Problem, ProfileArtifact } from '../../../server/src/protocol/workspace';
import { counted } from '../workbench/wording';

/** A row of the Artifacts view. All its text is plain. */
export interface ArtifactNode {
  /** The key is unique among siblings and survives a reload, so that the row stays open or closed. */
  readonly key: string;
  readonly label: string;
  readonly description?: string;
  readonly tooltip?: string;
  readonly iconPath?: vscode.ThemeIcon;
  readonly path?: string;
  /** Whether one of binlens's editors shows the file. */
  readonly opens?: boolean;
  readonly children?: readonly ArtifactNode[];
  readonly expanded?: boolean;
}

/** A longer list starts closed, so that it does not push the others out of sight. */
const MAX_ROWS_EXPANDED = 8;
/** The file that a program instrumented by clang writes by default. */
const DEFAULT_PROFILE = 'default.profraw';

const WARNING = new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.warningForeground'));

const PROBLEM_GROUPS: Record<Problem['kind'], { label: string; icon: vscode.ThemeIcon }> = {
  skipped: { label: 'Skipped', icon: WARNING },
  unused: { label: 'Not needed for coverage', icon: new vscode.ThemeIcon('graph') },
  unmatched: { label: 'Sources not found', icon: new vscode.ThemeIcon('question') },
  notice: { label: 'Notices', icon: new vscode.ThemeIcon('info') },
};

export function artifactNodes({ binaries, profiles, problems }: Artifacts): ArtifactNode[] {
  const profileAt = new Map(profiles.map((profile) => [profile.path, profile]));
  const problemGroup = (kind: Problem['kind']): ArtifactNode => {
    const rows = problems.filter((problem) => problem.kind === kind).map(problemNode);
    return group(PROBLEM_GROUPS[kind].label, rows, kind === 'skipped');
  };
  const binaryRows = binaries
    .toSorted((a, b) => Number(hasRun(b)) - Number(hasRun(a)))
    .map((binary) => binaryNode(binary, profileAt));
  return [
    problemGroup('skipped'),
    group('Binaries', binaryRows, true),
    problemGroup('unmatched'),
    problemGroup('unused'),
    problemGroup('notice'),
  ].filter(({ children }) => children?.length);
}

/** Returns the advice to show above the rows, if there is any. */
export function artifactsAdvice({ binaries, profiles, problems }: Artifacts): string | undefined {
  if (binaries.length === 0 && problems.length > 0)
    return 'No binary was built for coverage. "binlens: Copy Coverage Build Flags" has the flags.';
  const mayBeOverwritten = binaries.some((binary) => binary.functions !== undefined && !hasRun(binary));
  return mayBeOverwritten && profiles.some((profile) => path.basename(profile.path) === DEFAULT_PROFILE)
    ? `Each program overwrites ${DEFAULT_PROFILE}. To keep them all, run with LLVM_PROFILE_FILE=%m.profraw.`
    : undefined;
}

/** Returns a problem's message without its leading path, for places that already show the file. */
export function reasonOf({ path, message }: Problem): string {
  return message.startsWith(`${path}: `) ? message.slice(path.length + 2) : message;
}

function hasRun({ profiles }: BinaryArtifact): boolean {
  return profiles.length > 0;
}

function group(label: string, children: ArtifactNode[], alwaysExpanded: boolean): ArtifactNode {
  const expanded = alwaysExpanded || children.length <= MAX_ROWS_EXPANDED;
  return { key: label, label, description: String(children.length), children, expanded };
}

function binaryNode(binary: BinaryArtifact, profileAt: ReadonlyMap<string, ProfileArtifact>): ArtifactNode {
  const { length } = binary.profiles;
  const sources = counted(binary.sourceFiles, 'source file');
  const facts = [
    binary.description,
    ...(binary.functions === undefined
      ? [sources]
      : [
          `${counted(binary.functions, 'function')} in ${sources}`,
          binary.buildId ? `Build ID ${binary.buildId}` : 'No build ID',
        ]),
    ...(length === 0 ? ['No profile of this build was found. Run it to get coverage.'] : []),
  ];
  if (binary.profiles[0]?.pairedBy === 'itself') {
    return { ...fileNode(binary.path, binary.description, [sources]), iconPath: new vscode.ThemeIcon('graph') };
  }
  const opens = binary.functions !== undefined;
  const children = binary.profiles.map(({ path: file, pairedBy }) => {
    const profile = profileAt.get(file);
    const about = profile ? [profile.description, `Written ${new Date(profile.modified).toLocaleString()}`] : [];
    return { ...fileNode(file, `paired by ${pairedBy}`, about), iconPath: new vscode.ThemeIcon('graph'), opens };
  });
  return {
    ...fileNode(binary.path, length === 0 ? 'not run yet' : counted(length, 'profile'), facts),
    iconPath: new vscode.ThemeIcon('file-binary'),
    opens,
    children: children.sort((a, b) => a.label.localeCompare(b.label, 'en', { numeric: true })),
    expanded: length <= MAX_ROWS_EXPANDED,
  };
}

function problemNode(problem: Problem): ArtifactNode {
  const { path: file, kind } = problem;
  const reason = reasonOf(problem);
  return {
    key: `${file}\n${reason}`,
    label: path.basename(file),
    description: reason,
    tooltip: `${file}\n${reason}`,
    iconPath: PROBLEM_GROUPS[kind].icon,
    opens: kind === 'unused',
    path: file,
  };
}

function fileNode(file: string, state: string, facts: readonly string[]): ArtifactNode {
  const folder = path.dirname(vscode.workspace.asRelativePath(file));
  return {
    key: file,
    label: path.basename(file),
    description: folder === '.' ? state : `${state} · ${folder}`,
    tooltip: [file, state, ...facts].join('\n'),
    path: file,
  };
}
