import { pathToFileURL } from 'node:url';
import type { CancellationToken } from 'vscode-languageserver';
import * as protocol from '../../protocol/coverage';
import type { CoverageSettings } from '../../protocol/settings';
import type { PlacedCoverage } from '../../workspace/coverage/covered-file';
import { Pacer } from '../../host/pacer';
import type { Workspace } from '../../workspace/workspace';
import type { Feature } from '../feature';
import { pathOf, type Session } from '../session';
import { countHints, functionLenses } from './annotations';
import { toFileCoverage } from './file-coverage';
import { coverageHover } from './hover';
import { yieldOrCancel } from '../request-failure';

interface Found {
  readonly placed: PlacedCoverage;
  readonly version: number | undefined;
  readonly settings: CoverageSettings;
}

export function coverageFeature(session: Session): Feature {
  const { connection } = session;
  let isVisible = true;
  const visible = async (uri: string): Promise<Found | undefined> => (isVisible ? find(session, uri) : undefined);

  session.handle(protocol.fileCoverageRequest, async ({ uri, names }) => {
    const found = await find(session, uri);
    return found ? toFileCoverage(found.placed, found.version, names === true) : null;
  });
  session.handle(protocol.coverageSummaryRequest, (_, token) => summarize(session, token));
  session.handle(protocol.coverageDataRequest, async () => (await session.workspace()).coverage.data());
  session.handle(protocol.chooseProfilesRequest, async ({ paths }) => {
    (await session.workspace()).coverage.choose(paths ?? undefined);
    return null;
  });
  session.handle(protocol.coverageArgumentsRequest, async () => commandArguments(await session.workspace()));
  session.handle(protocol.changedCoverageRequest, async ({ revision }) => {
    const { changedCoverage } = await import('./changed');
    return changedCoverage(await session.workspace(), revision);
  });
  connection.onNotification(protocol.coverageVisibilityNotification.method, (params: { visible: boolean }) => {
    isVisible = params.visible;
    session.refreshAnnotations();
  });
  session.onWorkspaceChanged(() => {
    void connection.sendNotification(protocol.coverageChangedNotification.method, {});
    session.refreshAnnotations();
  });

  return {
    async hover(uri, position) {
      const found = await visible(uri);
      const { coverage } = await session.workspace();
      return found && coverageHover(found.placed, position, (recorded) => coverage.builtText(found.placed, recorded));
    },
    async inlayHints(uri, range) {
      const found = await visible(uri);
      const mode = found?.settings.inlayHints;
      return found && mode !== 'off' ? countHints(found.placed, range, mode !== 'all') : [];
    },
    async codeLenses(uri) {
      const found = await visible(uri);
      return found?.settings.codeLens ? functionLenses(found.placed) : [];
    },
  };
}

async function find(session: Session, uri: string): Promise<Found | undefined> {
  const path = pathOf(uri);
  if (path === undefined) return undefined;
  const { coverage, scope } = await session.workspace();
  const document = session.documents.get(uri);
  const version = document?.version;
  const placed = await coverage.of(path, document?.getText());
  return placed && { placed, version, settings: scope.settingsFor(path).coverage };
}

async function commandArguments({ scope, coverage }: Workspace): Promise<string[]> {
  const { binaries, profiles } = await coverage.artifacts();
  return [
    ...scope.folders.map(({ path }) => path),
    ...binaries.map(({ path }) => `-object=${path}`),
    ...profiles.map(({ path }) => `-instr-profile=${path}`),
    ...scope.pathMappings.map(([from, to]) => `-path-equivalence=${from},${to}`),
    ...(scope.folders.some(({ settings }) => settings.coverage.pairing === 'all') ? ['-pair-all'] : []),
  ];
}

async function summarize(session: Session, token: CancellationToken): Promise<protocol.CoverageSummary> {
  const { coverage } = await session.workspace();
  const files: protocol.CoverageSummary['files'][number][] = [];
  const pacer = new Pacer();
  for (const [path, { totals }] of await coverage.everyFile()) {
    files.push({ uri: pathToFileURL(path).href, totals });
    if (pacer.isDue) await yieldOrCancel(pacer, token);
  }
  return { files };
}
