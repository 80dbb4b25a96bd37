import * as vscode from 'vscode';
import { type LineLink, lineLinksRequest } from '../../../server/src/protocol/traces';
import type { LanguageServer } from '../connection/language-server';
import { toEditorRange } from '../workbench/ranges';
import { isWorthLinking } from './heuristics';

interface FrameLink extends vscode.TerminalLink {
  readonly link: LineLink;
}

/** VS Code asks only for the line under the pointer. */
export function linkTerminals(server: LanguageServer): vscode.Disposable {
  const provider: vscode.TerminalLinkProvider<FrameLink> = {
    async provideTerminalLinks({ line }, token) {
      if (server.state === 'failed' || !isWorthLinking(line, server.state === 'running')) return [];
      const links = await server.request(lineLinksRequest, { text: line }, token);
      return links.map((link) => ({
        startIndex: link.start,
        length: link.end - link.start,
        tooltip: link.tooltip,
        link,
      }));
    },
    async handleTerminalLink({ link: { uri, position } }) {
      const selection = toEditorRange({ start: position, end: position });
      await vscode.window.showTextDocument(vscode.Uri.parse(uri), { selection });
    },
  };
  return vscode.window.registerTerminalLinkProvider(provider);
}
