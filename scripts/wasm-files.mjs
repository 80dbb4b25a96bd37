// Requiring a .wasm file gives its bytes, read from dist/tools/ on first use. Inlined, every bundle would carry a copy,
// and parse it at each start.
import fs from 'node:fs';
import path from 'node:path';

export const wasmAsFiles = {
  name: 'wasm-as-files',
  setup(build) {
    build.onLoad({ filter: /\.wasm$/ }, (file) => {
      const name = path.basename(file.path);
      const folder = path.join(build.initialOptions.outdir, 'tools');
      fs.mkdirSync(folder, { recursive: true });
      fs.copyFileSync(file.path, path.join(folder, name));
      const location = `require('node:path').join(__dirname, '../tools', ${JSON.stringify(name)})`;
      return { contents: `module.exports = require('node:fs').readFileSync(${location});` };
    });
  },
};
