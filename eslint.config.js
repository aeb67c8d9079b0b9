import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCircles } from './scripts/no-import-circles.js';

/** The folders of src/, from the top. Each imports only from the rows below its own. */
const LAYERS = [
  ['jasmine', 'jest', 'vitest', 'playwright'],
  ['page', 'panel', 'ws', 'compat'],
  ['app', 'protocols', 'explore', 'traffic'],
  ['http'],
  ['common'],
  ['server', 'matchers', 'report'],
  ['registry'],
  ['patches'],
  ['clients'],
  ['connection'],
  ['agenda'],
  ['link'],
  ['base'],
];
const CORE = LAYERS.slice(5).flat();

function importRules(folder, level) {
  const forbidden = LAYERS.slice(0, level + 1)
    .flat()
    .filter((name) => name !== folder);
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
      message: 'Imports point one way: see docs/contributing.md.',
    },
  ];
  if (CORE.includes(folder)) {
    patterns.push({
      regex: '^[^.]|^(\\.\\./)+index',
      message: 'The core imports no package, nothing from Node, and not its own entry.',
    });
  }
  return {
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  globalIgnores(['dist', '.cache']),
  js.configs.recommended,
  { rules: { curly: ['error', 'multi-line'] } },
  { files: ['**/*.{ts,cts,mts}'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**'],
    plugins: { layout: { rules: { 'no-circles': noImportCircles } } },
    rules: {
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
  LAYERS.flatMap((row, level) => row.map((folder) => importRules(folder, level))),
  {
    files: ['**/*.{js,cjs,mjs,jsx}'],
    languageOptions: {
      parserOptions: { ecmaFeatures: { jsx: true } },
      globals: { ...globals.browser, ...globals.node, ...globals.jasmine, ...globals.jest },
    },
  },
);
