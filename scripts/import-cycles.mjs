// The other half of the import check, which needs the whole graph and so cannot be a lint rule of one file.
import fs from 'node:fs';
import path from 'node:path';

const ROOTS = ['server/src', 'client/src', 'media'];
const RELATIVE_IMPORT = /(?:from |import ?\(?)'(\.[^']*)'/g;

/** Maps each source file to the source files that it imports, by paths from `root`. */
export function readImports(root) {
  const files = ROOTS.flatMap((folder) =>
    fs
      .readdirSync(path.join(root, folder), { recursive: true })
      .map((name) => `${folder}/${name.replaceAll(path.sep, '/')}`),
  ).filter((file) => file.endsWith('.ts'));
  const importsOf = (file) =>
    [...fs.readFileSync(path.join(root, file), 'utf8').matchAll(RELATIVE_IMPORT)]
      .map(([, specifier]) => path.posix.join(path.posix.dirname(file), specifier))
      .map((target) => (files.includes(`${target}/index.ts`) ? `${target}/index.ts` : `${target}.ts`));
  return new Map(files.map((file) => [file, importsOf(file)]));
}

/**
 * Returns each import between folders that is part of a circle. A subfolder counts as part of its folder. It may use its
 * folder's files and be used by them, as long as no chain of files leads from it back to where the chain began.
 */
export function circularImports(imports) {
  const between = [...imports].flatMap(([from, targets]) =>
    targets.filter((to) => path.posix.dirname(to) !== path.posix.dirname(from)).map((to) => [from, to]),
  );
  const folderImports = new Map();
  for (const [from, to] of between.map(siblingFolders).filter(Boolean))
    folderImports.set(from, new Set(folderImports.get(from)).add(to));
  return between
    .filter(([from, to]) => {
      const folders = siblingFolders([from, to]);
      return folders ? leadsTo(folderImports, folders[1], folders[0]) : leadsTo(imports, to, from);
    })
    .map(([from, to]) => `${from} imports ${to}`);
}

/** The two folders at which the files' paths part. Undefined where one file's folder holds the other's. */
function siblingFolders(files) {
  const [a, b] = files.map((file) => file.split('/').slice(0, -1));
  const depth = a.findIndex((name, i) => name !== b[i]);
  return depth < 0 || depth === b.length ? undefined : [a, b].map((names) => names.slice(0, depth + 1).join('/'));
}

function leadsTo(graph, start, goal) {
  const reached = new Set([start]);
  for (const node of reached) for (const next of graph.get(node) ?? []) reached.add(next);
  return reached.has(goal);
}
