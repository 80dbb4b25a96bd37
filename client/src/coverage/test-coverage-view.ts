import * as vscode from 'vscode';
import {
  type CoverageSummary,
  coverageSummaryRequest,
  fileCoverageRequest,
  type Tally,
} from '../../../server/src/protocol/coverage';
import type { LanguageServer } from '../connection/language-server';
import { Refresher } from '../connection/refresher';
import { toEditorRange } from '../workbench/ranges';
import type { CoverageOptIn } from './opt-in';

const SETTING = 'binlens.coverage.testCoverageView';
/** Totals of a whole build are slow, so they wait until the open files are drawn and profiles stop arriving. */
const SETTLE_MS = 1000;

/** Publishes each new set of totals as a finished test run, the only way into VS Code's Test Coverage view. */
export function feedTestCoverageView(server: LanguageServer, optIn: CoverageOptIn): vscode.Disposable {
  let feed: CoveragePublisher | undefined;
  const enabled = (): boolean => vscode.workspace.getConfiguration().get(SETTING, true);
  const refresher = new Refresher(
    server,
    async (token) => {
      const { files } = enabled() ? await server.request(coverageSummaryRequest, {}, token) : { files: [] };
      if (token.isCancellationRequested) return;
      const shown = files.filter(({ uri }) => !optIn.hides(vscode.Uri.parse(uri)));
      // A controller brings the Testing icon with it, so there is none until there is something to show.
      if (shown.length > 0) feed ??= new CoveragePublisher(server);
      feed?.publish(shown);
    },
    SETTLE_MS,
  );
  return vscode.Disposable.from(
    refresher,
    optIn.onDidChange(() => refresher.schedule()),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SETTING) && refresher.schedule()),
    { dispose: () => feed?.controller.dispose() },
  );
}

class CoveragePublisher {
  readonly controller = vscode.tests.createTestController('binlens', 'binlens');
  private readonly profile: vscode.TestRunProfile;
  private files: CoverageSummary['files'] = [];

  constructor(private readonly server: LanguageServer) {
    const showAgain = (): void => this.publish(this.files);
    this.profile = this.controller.createRunProfile('Show Coverage', vscode.TestRunProfileKind.Coverage, showAgain);
    this.profile.loadDetailedCoverage = (_run, file, token) => this.functionsOf(file.uri, token);
  }

  /** A run without files closes the view. A second empty run would close another extension's coverage. */
  publish(files: CoverageSummary['files']): void {
    if (files.length === 0 && this.files.length === 0) return;
    this.files = files;
    const [continuous, preserveFocus, persist] = [false, true, false];
    const request = new vscode.TestRunRequest([], undefined, this.profile, continuous, preserveFocus);
    const run = this.controller.createTestRun(request, 'binlens coverage', persist);
    for (const { uri, totals } of files) {
      const branches = totals.branches.total > 0 ? count(totals.branches) : undefined;
      run.addCoverage(
        new vscode.FileCoverage(vscode.Uri.parse(uri), count(totals.lines), branches, count(totals.functions)),
      );
    }
    run.end();
  }

  /** Returns only functions, because VS Code would paint statements and branches over binlens's marks. */
  private async functionsOf(uri: vscode.Uri, token: vscode.CancellationToken): Promise<vscode.DeclarationCoverage[]> {
    const coverage = await this.server.request(fileCoverageRequest, { uri: uri.toString(), names: true }, token);
    return (coverage?.functions ?? []).map(
      ({ name, count, range }) =>
        new vscode.DeclarationCoverage(name ?? `line ${range.start.line + 1}`, count, toEditorRange(range)),
    );
  }
}

function count({ covered, total }: Tally): vscode.TestCoverageCount {
  return new vscode.TestCoverageCount(covered, total);
}
