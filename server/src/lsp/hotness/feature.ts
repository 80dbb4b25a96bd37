import { fileHeatRequest, heatVisibilityNotification, hotSpotsRequest } from '../../protocol/hotness';
import { DEFAULT_SETTINGS, type HotSettings } from '../../protocol/settings';
import type { Heat } from '../../workspace/hotness/heat';
import { SMALLEST_SHARE } from '../../workspace/hotness/jobs';
import { pathKey } from '../../engine/paths/path-names';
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
    const settings = file && settingsFor(workspace, file.path);
    if (!file || !settings || file.program.ranking.total < settings.minimumWork) return undefined;
    const map = file.mapOnto(session.documents.get(uri)?.getText());
    return { placed: new PlacedHeat(file, map, Math.max(SMALLEST_SHARE, settings.threshold / 100)), settings };
  }

  /** Coverage answers the same requests and must not wait, so this takes what there is, and a refresh follows. */
  async function atOnce(uri: string): Promise<ReturnType<typeof place>> {
    if (!isVisible) return undefined;
    const workspace = await session.workspace();
    void ranked(workspace);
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
    const open = new Map(session.documents.all().map((document) => [pathKey(pathOf(document.uri) ?? ''), document]));
    const openText = (path: string): string | undefined => open.get(pathKey(path))?.getText();
    const programs = heat.programs.map((program) =>
      hotProgram(program, heat, settingsFor(workspace, program.path), openText),
    );
    return { programs, problems: heat.problems };
  });
  session.connection.onNotification(heatVisibilityNotification.method, ({ visible }: { visible: boolean }) => {
    isVisible = visible;
    session.refreshAnnotations();
  });

  return {
    hover: async (uri, position) => (await atOnce(uri))?.placed.hover(position),
    async inlayHints(uri, range) {
      const found = await atOnce(uri);
      return found?.settings.branches ? found.placed.branchHints(range) : [];
    },
    async codeLenses(uri) {
      const found = await atOnce(uri);
      return found?.settings.codeLens ? found.placed.lenses() : [];
    },
  };
}

function settingsFor({ scope }: Workspace, path: string): HotSettings {
  return (scope.settingsFor(path) ?? DEFAULT_SETTINGS).hot;
}
