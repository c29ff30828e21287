import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { oneWayImports } from './test/lint/one-way-imports.js';
import { uniqueTypeNames } from './test/lint/unique-type-names.js';

/** From the top down. A folder may import those on its own floor or below. */
const FLOORS = [
  ['app', 'components'],
  ['lib/cli', 'lib/server', 'lib/setup'],
  [
    'lib/alerts',
    'lib/archive',
    'lib/collect',
    'lib/findings',
    'lib/investigations',
    'lib/source',
    'lib/views',
  ],
  ['lib/platform'],
  ['lib/store'],
  ['lib/code', 'lib/detect', 'lib/formats', 'lib/heap'],
  ['lib/advice', 'lib/holders', 'lib/model', 'lib/profile', 'lib/trace', 'lib/util'],
];
/** The store keeps what these produce, and must not depend on how they do it. */
const readersAndDetector = {
  group: ['@/lib/detect/*', '@/lib/formats/*', '@/lib/heap/*'],
  message: 'The store knows no reader and no detector. Shared types are in lib/model.',
};

const prisma = {
  group: ['@prisma/*', 'better-sqlite3', 'pg', '**/generated/*'],
  message: 'Only lib/store talks to the database.',
};
const replySchemas = {
  group: ['**/schemas', '**/schemas/*'],
  allowTypeImports: true,
  message: 'Only routes load these. Commands, threads and pages take their types: `import type`.',
};
const framework = {
  group: ['next', 'next/*', 'react'],
  message: 'Pure code also runs in the commands, with no server.',
};
const clock = {
  selector:
    "CallExpression[callee.object.name='Date'][callee.property.name='now'], NewExpression[callee.name='Date'][arguments.length=0]",
  message: 'Pure code takes the time as an argument.',
};

export default typescript.config(
  { ignores: ['.next*', '.cache', 'dist', 'lib/store/generated', 'next-env.d.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/no-import-type-side-effects': 'error',
    },
  },
  {
    files: ['{app,components,lib}/**/*.{ts,tsx}'],
    plugins: {
      layout: { rules: { 'one-way-imports': oneWayImports, 'unique-type-names': uniqueTypeNames } },
    },
    rules: {
      'layout/one-way-imports': ['error', { floors: FLOORS }],
      'layout/unique-type-names': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['{components,lib}/**'],
    ignores: ['**/schemas.ts', '**/schemas/**', 'lib/platform/openapi.ts'],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [replySchemas] }] },
  },
  { files: ['{app,components}/**/*.{ts,tsx}'], ...reactHooks.configs.flat.recommended },
  {
    files: ['{app,components}/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['pushState', 'replaceState'].map((property) => ({
          property,
          message: 'Write the URL with nuqs. A second writer can drop a change that it has queued.',
        })),
      ],
    },
  },
  {
    files: ['{app,components,lib}/**'],
    ignores: ['lib/store/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [prisma] }] },
  },
  {
    files: ['lib/store/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [readersAndDetector] }] },
  },
  {
    files: ['lib/{advice,code,detect,formats,heap,holders,model,profile,trace}/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [prisma, framework] }],
      'no-restricted-syntax': ['error', clock],
    },
  },
);
