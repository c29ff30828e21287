// An ESLint rule: a name that is exported as a type means one thing in all of the source.
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { forwardSlashes, sourceFiles } from './source-files.js';

const EXPORTED_TYPE = /^export (?:type|interface|(?:abstract )?class) (\w+)/gm;

function readExporters(root) {
  const exporters = new Map();
  for (const file of sourceFiles(root)) {
    for (const [, name] of readFileSync(join(root, file), 'utf8').matchAll(EXPORTED_TYPE)) {
      exporters.set(name, [...(exporters.get(name) ?? []), file]);
    }
  }
  return exporters;
}

const exportersByRoot = new Map();

export const uniqueTypeNames = {
  create({ cwd, filename, sourceCode, report }) {
    if (!exportersByRoot.has(cwd)) exportersByRoot.set(cwd, readExporters(cwd));
    const file = forwardSlashes(relative(cwd, filename));
    return {
      Program() {
        for (const { 1: name, index } of sourceCode.text.matchAll(EXPORTED_TYPE)) {
          const exporters = exportersByRoot.get(cwd).get(name) ?? [];
          const other = exporters.find((path) => path !== file);
          if (!other) continue;
          report({
            loc: sourceCode.getLocFromIndex(index),
            message: `${other} also exports a type named ${name}. Name each for what it is.`,
          });
        }
      },
    };
  },
};
