import * as path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Location } from 'vscode-languageserver';
import { fileNameOf } from '../../engine/paths/path-names';
import type { Resolution, Site } from '../../engine/process/resolution';
import type { Scope } from '../../workspace/files/scope';

/** The path relative to its workspace folder, if it is in one. */
export function shownPath(file: string, scope: Scope): string {
  const folder = scope.folderOf(file);
  return folder ? path.relative(folder.path, file) : file;
}

export function shortPlace({ source }: Site): string {
  return source ? `${fileNameOf(source.file)}:${source.line}` : '';
}

export function locationOf({ source, localFile }: Site): Location | undefined {
  if (!source || localFile === undefined) return undefined;
  const start = { line: Math.max(0, source.line - 1), character: Math.max(0, source.column - 1) };
  return { uri: pathToFileURL(localFile).href, range: { start, end: start } };
}

/** A link that opens the file at the line. LSP leaves its form open, and this is the one that editors share. */
export function targetOf({ uri, range: { start } }: Location): string {
  return `${uri}#L${start.line + 1},${start.character + 1}`;
}

/** The innermost function whose source is on this machine. */
export function destinationOf(resolution: Resolution): { location: Location; tooltip: string } | undefined {
  const site = resolution.kind === 'resolved' ? resolution.sites.find(locationOf) : undefined;
  return (
    site && {
      location: locationOf(site)!,
      tooltip: site.name ? `${site.name} at ${shortPlace(site)}` : shortPlace(site),
    }
  );
}
