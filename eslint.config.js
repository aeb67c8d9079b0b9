import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const ADAPTERS = ['jasmine', 'jest', 'vitest', 'page', 'ws', 'protocols'];
const CORE = ['server', 'matchers', 'registry', 'connection'];

/** For each folder of src/, the folders that it must not import. */
const FORBIDDEN = {
  connection: [...ADAPTERS, 'server', 'matchers', 'registry'],
  registry: [...ADAPTERS, 'server', 'matchers'],
  server: [...ADAPTERS, 'matchers'],
  matchers: [...ADAPTERS, 'server'],
  ...Object.fromEntries(ADAPTERS.map((name) => [name, ADAPTERS.filter((it) => it !== name)])),
  protocols: [...ADAPTERS, ...CORE],
};

function importRules([folder, forbidden]) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
      message: 'Imports point one way: see docs/contributing.md.',
    },
  ];
  if (CORE.includes(folder)) {
    patterns.push({
      regex: '^[^.]|^\\.\\./index',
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
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    // Merging into a runner's types means repeating its declarations to the letter.
    files: ['src/{jasmine,jest,vitest}/index.ts'],
    rules: {
      '@typescript-eslint/no-namespace': 'off',
      '@typescript-eslint/no-empty-object-type': 'off',
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-unused-vars': 'off',
    },
  },
  Object.entries(FORBIDDEN).map(importRules),
  {
    files: ['**/*.{js,cjs,mjs,jsx}'],
    languageOptions: {
      parserOptions: { ecmaFeatures: { jsx: true } },
      globals: { ...globals.browser, ...globals.node, ...globals.jasmine, ...globals.jest },
    },
  },
);
