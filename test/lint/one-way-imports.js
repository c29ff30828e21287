// An ESLint rule. Unlike the common cycle rules it counts imports of types, and whole folders.
import { readFileSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import ts from 'typescript';
import { forwardSlashes, sourceFiles } from './source-files.js';

const ENDINGS = ['.ts', '.tsx', '/index.ts'];

function importsOf(file, text, files) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    if (!/^(@\/|\.)/.test(fileName)) return [];
    const bare = fileName[0] === '@' ? fileName.slice(2) : posix.join(file, '..', fileName);
    const target = ENDINGS.map((ending) => bare + ending).find((path) => files.has(path));
    return target ? [{ target, pos }] : [];
  });
}

/** The two entries of one folder that hold the two files. */
function siblings(from, to) {
  const [a, b] = [from.split('/'), to.split('/')];
  const depth = a.findIndex((name, i) => name !== b[i]) + 1;
  return [a.slice(0, depth).join('/'), b.slice(0, depth).join('/')];
}

/** What each file imports, and which of its sibling folders each folder imports. */
function readGraph(root) {
  const files = new Set(sourceFiles(root));
  const edges = new Map();
  const add = (from, to) => edges.set(from, (edges.get(from) ?? new Set()).add(to));
  for (const file of files) {
    for (const { target } of importsOf(file, readFileSync(join(root, file), 'utf8'), files)) {
      add(file, target);
      const [from, to] = siblings(file, target);
      if (!files.has(from) && !files.has(to)) add(from, to);
    }
  }
  return { files, edges };
}

/** A shortest chain of imports, or undefined. */
function chain(edges, from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [at, path] of chains) {
    if (at === to) return path;
    for (const next of edges.get(at) ?? []) {
      if (!chains.has(next)) chains.set(next, [...path, next]);
    }
  }
  return undefined;
}

const graphs = new Map();

export const oneWayImports = {
  meta: { schema: [{ type: 'object', required: ['floors'] }] },
  create({ cwd, filename, sourceCode, options: [{ floors }], report }) {
    if (!graphs.has(cwd)) graphs.set(cwd, readGraph(cwd));
    const { files, edges } = graphs.get(cwd);
    const file = forwardSlashes(relative(cwd, filename));
    const floorOf = (path) => floors.findIndex((all) => all.some((f) => path.startsWith(`${f}/`)));

    function faultOf(target) {
      if (floorOf(target) < floorOf(file)) return `${target} is on a higher floor.`;
      const [from, to] = siblings(file, target);
      const loop = chain(edges, target, file) ?? chain(edges, to, from);
      return loop && `This import closes a loop: ${[...loop, loop[0]].join(' > ')}.`;
    }

    return {
      Program(node) {
        if (floorOf(file) < 0) return report({ node, message: 'Its folder is on no floor.' });
        for (const { target, pos } of importsOf(file, sourceCode.text, files)) {
          const message = faultOf(target);
          if (message) report({ loc: sourceCode.getLocFromIndex(pos), message });
        }
      },
    };
  },
};
