import * as vscode from 'vscode';
import { type LineLink, lineLinksRequest } from '../../../server/src/protocol/traces';
import type { LanguageServer } from '../connection/language-server';
import { toEditorRange } from '../workbench/ranges';
import { LIKELY_FRAME } from './autostart';

interface FrameLink extends vscode.TerminalLink {
  readonly link: LineLink;
}

const LIKELY_ADDRESS = /\b0x[\da-f]{4}/i;

/** VS Code asks only for the line under the pointer. */
export function linkTerminals(server: LanguageServer): vscode.Disposable {
  const provider: vscode.TerminalLinkProvider<FrameLink> = {
    async provideTerminalLinks({ line }, token) {
      if (server.state === 'failed' || !(LIKELY_ADDRESS.test(line) || LIKELY_FRAME.test(line))) return [];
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
