// Makes `require` give a .wasm file's bytes, as the bundler does.
require.extensions['.wasm'] = (module, file) => {
  module.exports = process.getBuiltinModule('node:fs').readFileSync(file);
};
