import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import importDirection from './scripts/import-direction.mjs';

const UNUSED_NAMES = ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }];

export default defineConfig(
  { ignores: ['dist/', '.vscode-test/', 'test-output/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': UNUSED_NAMES,
    },
  },
  {
    files: ['client/src/**/*.ts', 'server/src/**/*.ts', 'media/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { binlens: { rules: { 'import-direction': importDirection } } },
    rules: {
      'binlens/import-direction': 'error',
      '@typescript-eslint/no-unused-vars': UNUSED_NAMES,
      // Numbers read from files are compared with the formats' constants.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      // Lit binds the methods that a template names as listeners.
      '@typescript-eslint/unbound-method': 'off',
      // An interface may ask for a promise that one implementation has at once.
      '@typescript-eslint/require-await': 'off',
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        {
          allowNever: true,
          allow: [
            { from: 'file', name: 'ElfSection' },
            { from: 'lib', name: 'Error' },
          ],
        },
      ],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  // Node 20 can preload only CommonJS with `--require`.
  { files: ['test/support/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
