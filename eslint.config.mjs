import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import importDirection from './scripts/import-direction.mjs';

export default defineConfig(
  { ignores: ['dist/', '.vscode-test/', 'test-output/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['client/src/**/*.ts', 'server/src/**/*.ts', 'media/**/*.ts'],
    plugins: { binlens: { rules: { 'import-direction': importDirection } } },
    rules: {
      'binlens/import-direction': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  // Node 20 can preload only CommonJS with `--require`.
  { files: ['test/support/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
