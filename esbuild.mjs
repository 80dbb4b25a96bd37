// Usage: node esbuild.mjs [--watch] [BUNDLE...]     A bundle is `extension`, `webview`, `binlens`, or a tool such as `cov`.
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import * as esbuild from 'esbuild';
import { licenceNotices } from './scripts/notices.mjs';
import { wasmAsFiles } from './scripts/wasm-files.mjs';

process.chdir(import.meta.dirname);
const watch = process.argv.includes('--watch');
const chosen = process.argv.slice(2).filter((argument) => !argument.startsWith('--'));
const isChosen = (name) => chosen.length === 0 || chosen.includes(name);

// Each tool is a bundle of its own, so that starting one parses none of the others.
const tools = readdirSync('server/src/cli').filter((name) => existsSync(`server/src/cli/${name}/main.ts`));
const bundles = [
  { name: 'extension', in: 'client/src/extension.ts', out: 'extension' },
  { name: 'binlens', in: 'server/src/cli/binlens.ts', out: 'binlens' },
  { name: 'lsp', in: 'server/src/workspace/rewrite/jobs.ts', out: 'tools/rewrite-worker' },
  { name: 'lsp', in: 'server/src/workspace/hotness/worker.ts', out: 'tools/hot-worker' },
  { name: 'profdata', in: 'server/src/cli/profdata/merge-worker.ts', out: 'tools/merge-worker' },
  ...tools.map((name) => ({ name, in: `server/src/cli/${name}/main.ts`, out: `tools/${name}` })),
  { name: 'lsp', in: 'node_modules/@alexaltea/capstone-js/dist/capstone.js', out: 'tools/capstone' },
  { name: 'lsp', in: 'node_modules/@vscode/tree-sitter-wasm/wasm/tree-sitter.js', out: 'tools/tree-sitter' },
];

// Few requests need these, so the server does not parse them at each start. Node's own `require` loads them, since
// tree-sitter uses `import()`, which the scripts that `CodeCache` makes do not have.
const APART = { '@alexaltea/capstone-js': './capstone.js', '@vscode/tree-sitter-wasm': './tree-sitter.js' };
const librariesApart = {
  name: 'libraries-apart',
  setup: (build) =>
    build.onResolve({ filter: /^@/ }, ({ path }) =>
      path in APART ? { path: APART[path], external: true } : undefined,
    ),
};

if (chosen.length === 0) rmSync('dist', { recursive: true, force: true });
const options = {
  entryPoints: bundles.filter(({ name }) => isChosen(name)).map((bundle) => ({ in: bundle.in, out: bundle.out })),
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  external: ['vscode'],
  plugins: [librariesApart, wasmAsFiles],
  minifySyntax: true,
  minifyWhitespace: true,
  // Node prints the whole line on which an uncaught exception was thrown.
  lineLimit: 200,
  sourcemap: 'linked',
  sourcesContent: false,
  logLevel: watch ? 'info' : 'warning',
};

const webview = {
  ...options,
  entryPoints: isChosen('webview') ? [{ in: 'media/editor/main.ts', out: 'editor' }] : [],
  outdir: 'dist/webview',
  platform: 'browser',
  target: 'chrome128',
  format: 'iife',
  loader: { '.ttf': 'file' },
};

if (watch) {
  for (const build of [options, webview]) await (await esbuild.context(build)).watch();
} else {
  const results = await Promise.all([options, webview].map((build) => esbuild.build({ ...build, metafile: true })));
  const metafiles = results.map(({ metafile }) => metafile);
  if (chosen.length === 0) writeFileSync('dist/THIRD-PARTY-NOTICES.txt', licenceNotices(metafiles));
  if (existsSync('dist/binlens.js')) chmodSync('dist/binlens.js', 0o755);
}
