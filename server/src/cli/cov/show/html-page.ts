import { createHash } from 'node:crypto';
import type { Output } from '../../core';
import { escapeText } from '../markup';
import { CONTROL_SCRIPT, styleSheet } from './html-assets';

export interface PageStyle {
  readonly title: string | undefined;
  readonly created: string | undefined;
  readonly tabSize: number;
  /** A percentage is green from `high` upwards, and red below `low`. */
  readonly watermarks: { readonly high: number; readonly low: number };
}

/** Where a page lies in a report's folder. */
export interface PagePlace {
  /** The components of its path. */
  readonly names: readonly string[];
  readonly hint?: string;
}

/** Prints a page that runs no script but the report's. A page without a place holds its own style and script. */
export function printPage(
  out: Output,
  style: PageStyle,
  name: string,
  place: PagePlace | undefined,
  printBody: () => void,
): void {
  const link = (file: string): string => linkFrom(place!.names, [file]);
  const notes = [
    place && place.names.length > 1 && `<a href="${link('index.html')}">All files</a>`,
    place?.hint && `<span>${place.hint}</span>`,
    style.created && `<span>${style.created}</span>`,
  ];
  // Not every browser takes a neighbouring file for the page's own origin.
  const policy = place
    ? `style-src 'self' file:; script-src 'self' file:`
    : `style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(CONTROL_SCRIPT).digest('base64')}'`;
  const sheet = place
    ? `<link rel="stylesheet" href="${link('style.css')}">`
    : `<style>${styleSheet(style.tabSize)}</style>`;
  const script = place ? `<script src="${link('control.js')}"></script>` : `<script>${CONTROL_SCRIPT}</script>`;
  out.text(`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; ${policy}">
<title>${escapeText(name)}</title>${sheet}</head><body>
<header><h1>${escapeText(style.title ?? 'Coverage Report')}</h1><p>${notes.filter(Boolean).join('')}</p></header>
`);
  printBody();
  out.text(`${script}</body></html>\n`);
}

/** Returns the value of an `href` from one file of a report to another. Each is given by its path's components. */
export function linkFrom(page: readonly string[], target: readonly string[]): string {
  return escapeText('../'.repeat(page.length - 1) + target.map(encodeURIComponent).join('/'));
}
