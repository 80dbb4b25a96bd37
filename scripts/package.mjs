// Usage: node scripts/package.mjs [FILE]     Packs what `npm run build` made into binlens-VERSION.vsix, or FILE.
import { createVSIX } from '@vscode/vsce';
import { ROOT } from './processes.mjs';

await createVSIX({
  cwd: ROOT,
  packagePath: process.argv[2],
  dependencies: false,
  allowMissingRepository: true,
  // Links can be rewritten only to a public repository's address.
  rewriteRelativeLinks: false,
});
