import { fileHeatRequest, heatVisibilityNotification, hotSpotsRequest } from '../../protocol/hotness';
import type { HotSettings } from '../../protocol/settings';
import type { Heat } from '../../workspace/hotness/heat';
import { MIN_SHARE } from '../../workspace/hotness/jobs';
import type { SourceText } from '../../workspace/sources/freshness';
import type { TextMap } from '../../workspace/sources/text-map';
import type { Workspace } from '../../workspace/workspace';
import type { Feature } from '../feature';
import { pathOf, type Session } from '../session';
import { PlacedHeat } from './annotations';
import { hotProgram } from './hot-spots';

export function hotnessFeature(session: Session): Feature {
  let isVisible = true;
  let announced: Heat | undefined;

  async function ranked({ hotness }: Workspace): Promise<Heat> {
    const heat = await hotness.ranked();
    if (heat !== announced && heat.programs.length + (announced?.programs.length ?? 0) > 0)
      session.refreshAnnotations();
    return (announced = heat);
  }

  function place(
    workspace: Workspace,
    heat: Heat,
    uri: string,
  ): { placed: PlacedHeat; settings: HotSettings } | undefined {
    const path = pathOf(uri);
    const file = path === undefined ? undefined : heat.of(path);
    const settings = file && workspace.scope.settingsFor(file.text.path).hot;
    if (!file || !settings || file.program.ranking.total < settings.minimumWork) return undefined;
    const map = workspace.sources.mapOnto(file.text, session.documents.get(uri)?.getText());
    return { placed: new PlacedHeat(file, map, Math.max(MIN_SHARE, settings.threshold / 100)), settings };
  }

  /** Coverage answers the same requests and must not wait, so this takes what there is, and a refresh follows. */
  async function withoutWaiting(uri: string): Promise<ReturnType<typeof place>> {
    if (!isVisible) return undefined;
    const workspace = await session.workspace();
    // A failure has been logged by the workspace, which asks the same questions after each change.
    ranked(workspace).catch(() => {});
    return place(workspace, workspace.hotness.latest, uri);
  }

  session.handle(fileHeatRequest, async ({ uri }) => {
    const workspace = await session.workspace();
    const found = place(workspace, await ranked(workspace), uri);
    return found ? { version: session.documents.get(uri)?.version, lines: found.placed.lines() } : null;
  });
  session.handle(hotSpotsRequest, async () => {
    const workspace = await session.workspace();
    const heat = await ranked(workspace);
    const { files, sources, scope } = workspace;
    const idOf = (path: string | undefined): string | undefined => path && files.current(path)?.id;
    const documents = heat.programs.length > 0 ? session.documents.all() : [];
    const open = new Map(documents.map((document) => [idOf(pathOf(document.uri)) ?? document.uri, document]));
    const mapOnto = (text: SourceText): TextMap => sources.mapOnto(text, open.get(idOf(text.path) ?? '')?.getText());
    const programs = heat.programs.map((program) => hotProgram(program, scope.settingsFor(program.path).hot, mapOnto));
    return { programs, problems: heat.problems };
  });
  session.connection.onNotification(heatVisibilityNotification.method, ({ visible }: { visible: boolean }) => {
    isVisible = visible;
    session.refreshAnnotations();
  });

  return {
    hover: async (uri, position) => (await withoutWaiting(uri))?.placed.hover(position),
    async inlayHints(uri, range) {
      const found = await withoutWaiting(uri);
      return found?.settings.branches ? found.placed.branchHints(range) : [];
    },
    async codeLenses(uri) {
      const found = await withoutWaiting(uri);
      return found?.settings.codeLens ? found.placed.lenses() : [];
    },
  };
}
