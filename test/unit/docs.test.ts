import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/commands';

const PAGES = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const FILES = ['README.md', 'ARCHITECTURE.md', ...PAGES.map((name) => `docs/${name}`)];

const proseOf = (file) => fs.readFileSync(path.resolve(ROOT, file), 'utf8').replace(/^```[^]*?^```/gm, '');
const linksOf = (file) => [...proseOf(file).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, target]) => target);
const anchorsOf = (file) =>
  [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe('the manual', () => {
  it('links only to pages and headings that exist', () => {
    const broken = FILES.flatMap((file) =>
      linksOf(file).flatMap((link) => {
        const [name, anchor] = link.split('#');
        const target = path.resolve(ROOT, path.dirname(file), name || path.basename(file));
        return fs.existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${file}: ${link}`;
      }),
    );
    assert.deepEqual(broken, []);
  });

  it("has each page in the README's table", () => {
    const linked = linksOf('README.md');
    assert.deepEqual(
      PAGES.filter((name) => !linked.includes(`docs/${name}`)),
      [],
    );
  });
});
