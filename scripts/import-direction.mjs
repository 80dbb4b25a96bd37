// A lint rule: imports point one way, as ARCHITECTURE.md draws them.
import path from 'node:path';

const root = path.resolve(import.meta.dirname, '..');
const below = ['bytes', 'file-names', 'formats', 'demangle', 'questions'];

/** The first layer whose folder holds a file is that file's layer. */
const layers = [
  { name: 'bytes', folder: 'server/src/engine/bytes', uses: [] },
  { name: 'bytes', folder: 'server/src/engine/compression', uses: [] },
  { name: 'lru-cache', folder: 'server/src/engine/collections/lru-cache', uses: [] },
  { name: 'bytes', folder: 'server/src/engine/collections', uses: [] },
  { name: 'file-names', folder: 'server/src/engine/formats/file-names', uses: [] },
  { name: 'formats', folder: 'server/src/engine/formats', uses: ['bytes', 'file-names'] },
  { name: 'demangle', folder: 'server/src/engine/demangle', uses: ['bytes'] },
  { name: 'questions', folder: 'server/src/engine', uses: below },
  { name: 'protocol', folder: 'server/src/protocol', uses: [] },
  { name: 'log', folder: 'server/src/log', uses: ['bytes'] },
  { name: 'host', folder: 'server/src/host', uses: ['bytes', 'log'] },
  { name: 'workspace', folder: 'server/src/workspace', uses: [...below, 'host', 'log', 'protocol'] },
  { name: 'lsp', folder: 'server/src/lsp', uses: [...below, 'host', 'log', 'protocol', 'workspace'] },
  { name: 'lsp-command', folder: 'server/src/cli/lsp', uses: ['cli', 'lsp'] },
  { name: 'cli', folder: 'server/src/cli', uses: [...below, 'host', 'log', 'protocol', 'workspace'] },
  { name: 'client', folder: 'client/src', uses: ['protocol', 'file-names'] },
  { name: 'media', folder: 'media', uses: ['protocol'] },
];

const pureNodeModules = new Set(['node:buffer', 'node:crypto', 'node:path', 'node:zlib']);

function layerOf(file) {
  const relative = path.relative(root, file).split(path.sep).join('/');
  return layers.find((layer) => `${relative.replace(/\.ts$/, '')}/`.startsWith(`${layer.folder}/`));
}

function packageComplaint(layer, specifier) {
  if (specifier === 'vscode' && layer.name !== 'client') return 'Only the client may import vscode.';
  if (!below.includes(layer.name)) return undefined;
  if (specifier.startsWith('vscode')) return 'The engine knows nothing of LSP.';
  const builtIn = specifier.startsWith('node:') || process.getBuiltinModule(specifier) !== undefined;
  return builtIn && !pureNodeModules.has(specifier)
    ? `The engine does no I/O and may not import ${specifier}: files reach it through FileSystem.`
    : undefined;
}

/** The LRU cache depends on nothing, and every layer may use it. */
function complaint(file, specifier) {
  const layer = layerOf(file);
  if (!layer) return undefined;
  if (!specifier.startsWith('.')) return packageComplaint(layer, specifier);
  const target = layerOf(path.resolve(path.dirname(file), specifier));
  const allowed = !target || [layer.name, 'lru-cache'].includes(target.name) || layer.uses.includes(target.name);
  return allowed ? undefined : `${layer.name} may not import ${target.name}.`;
}

export default {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const check = ({ source }) => {
      const message = typeof source?.value === 'string' && complaint(context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
