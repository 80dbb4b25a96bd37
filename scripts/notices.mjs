import fs from 'node:fs';
import path from 'node:path';

/** The licence of every library that has code in a bundle, going by esbuild's metafiles. */
export function licenceNotices(metafiles) {
  const folders = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap(({ inputs }) => Object.entries(inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0))
    .flatMap(([file]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  const notices = [...new Set([...new Set(folders)].map(noticeOf))].sort();
  return ['binlens includes the libraries below.', ...notices].join(`\n\n${'-'.repeat(80)}\n`) + '\n';
}

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
  const texts = fs
    .readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => fs.readFileSync(path.join(folder, file), 'utf8').trim());
  // A package of compiled C states its own licence, and not always that of the C.
  const inner = path.join(import.meta.dirname, 'licences', `${path.basename(folder)}.txt`);
  if (fs.existsSync(inner)) texts.push(fs.readFileSync(inner, 'utf8').trim());
  if (!license && texts.length === 0) throw new Error(`${name} is bundled, but states no licence`);
  return [`${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n');
}
