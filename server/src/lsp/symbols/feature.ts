import { CancellationToken } from 'vscode-languageserver';
import {
  lineLinksRequest,
  symbolizeRequest,
  symbolsChangedNotification,
  type TraceOptions,
} from '../../protocol/traces';
import type { Feature } from '../feature';
import type { Session } from '../session';
import { choiceLenses, frameHints, frameLinks } from './annotations';
import { BinaryChooser } from './choosing';
import { SymbolHovers } from './hover';
import { LogResolver } from './resolver';
import { Logs } from './logs';
import { lineLinks, symbolize } from './symbolizing';
import { locationOf } from './wording';

/** Addresses, mangled names and stack traces, in any document. */
export function symbolsFeature(session: Session, options: TraceOptions): Feature {
  const offersChoice = options.choosesBinaries === true;
  const logs = new Logs(session);
  const resolver = new LogResolver(session, options);
  const hovers = new SymbolHovers(resolver, offersChoice);
  const announce = (): void => {
    void session.connection.sendNotification(symbolsChangedNotification.method, {});
    session.refreshAnnotations();
  };
  const choosing = new BinaryChooser(session, resolver, logs, announce);

  session.onSymbolsChanged(announce);
  session.handle(symbolizeRequest, (params, token) => symbolize(session, resolver, params, token));
  session.handle(lineLinksRequest, ({ text }) => lineLinks(resolver, text));

  return {
    async hover(uri, position) {
      const log = logs.get(uri);
      return log && hovers.at(log, position);
    },
    async inlayHints(uri, range, token) {
      const log = logs.get(uri);
      if (!log || log.isTrace) return [];
      const { scope } = await session.workspace();
      const { symbols } = scope.settingsFor(log.path ?? '');
      return symbols.inlayHints ? frameHints(resolver, log, range, token, offersChoice) : [];
    },
    async codeLenses(uri) {
      const log = logs.get(uri);
      return offersChoice && log?.isTrace ? choiceLenses(resolver, log, CancellationToken.None) : [];
    },
    async documentLinks(uri, token) {
      const log = logs.get(uri);
      return log ? frameLinks(resolver, log, token) : [];
    },
    async definitions(uri, position) {
      const log = logs.get(uri);
      if (!log) return [];
      const frames = log.framesAt(position.line);
      // Anywhere on a frame's line will do, but in code other servers answer for the words.
      const isOnFrameLine = frames.length === 1 && position.character >= log.proseStart(position.line);
      const found =
        (await resolver.at(log, position)) ??
        (isOnFrameLine ? (await resolver.line(log, position.line, frames)).at(0) : undefined);
      return found?.resolution.kind === 'resolved'
        ? found.resolution.sites.flatMap((site) => locationOf(site) ?? []).slice(0, 1)
        : [];
    },
    async codeActions(uri, { start }) {
      const log = logs.get(uri);
      return log ? choosing.actionsAt(log, start) : [];
    },
  };
}
