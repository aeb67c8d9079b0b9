import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { importLayers } from './scripts/import-layers.js';
import { noImportCircles } from './scripts/no-import-circles.js';
import { plainCodeRules } from './scripts/plain-code.js';

export default defineConfig(
  globalIgnores(['dist', '.cache']),
  js.configs.recommended,
  { rules: { curly: ['error', 'multi-line'] } },
  { files: ['**/*.{ts,cts,mts}'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**'],
    plugins: { layout: { rules: { layers: importLayers, 'no-circles': noImportCircles } } },
    rules: {
      ...plainCodeRules,
      'layout/layers': 'error',
      'layout/no-circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    // Merging into a runner's types means repeating its declarations to the letter.
    files: ['src/{jasmine,jest,vitest,compat/*-websocket-mock}/index.ts'],
    rules: {
      '@typescript-eslint/no-namespace': 'off',
      '@typescript-eslint/no-empty-object-type': 'off',
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-unused-vars': 'off',
    },
  },
  {
    files: ['**/*.{js,cjs,mjs,jsx}'],
    languageOptions: {
      parserOptions: { ecmaFeatures: { jsx: true } },
      globals: { ...globals.browser, ...globals.node, ...globals.jasmine, ...globals.jest },
    },
  },
);
