/** Reads the operator's YAML and JSON. Every scalar but null is text: `1.10` is not `1.1`. */
import { readFile } from 'node:fs/promises';
import { parseAllDocuments, visit, YAMLError } from 'yaml';
import { UserError } from '@/lib/util/errors';

const JSON_SCALAR = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|true|false/g;

export function unreadable(path: string): (error: NodeJS.ErrnoException) => never {
  return ({ code }) => {
    const cause = code === 'ENOENT' ? 'there is no such file or folder' : code;
    throw new UserError('bad_request', `Cannot read ${path}: ${cause}.`);
  };
}

export function readTextFile(path: string): Promise<string> {
  return readFile(path, 'utf8').catch(unreadable(path));
}

export function parseJsonAsText(text: string): unknown {
  const json = text.replace(/^\uFEFF/, '');
  // The pattern is only sound, and only quick, on valid JSON.
  JSON.parse(json);
  return JSON.parse(json.replace(JSON_SCALAR, (one) => (one[0] === '"' ? one : `"${one}"`)));
}

function parseYamlAsText(text: string): unknown[] {
  return parseAllDocuments(text, { merge: true, logLevel: 'error' }).map((document) => {
    if (document.errors.length > 0) throw document.errors[0];
    visit(document, {
      Scalar(_, node) {
        if (['number', 'boolean'].includes(typeof node.value)) node.value = node.source;
      },
    });
    return document.toJS() as unknown;
  });
}

/** Those that are not empty. The parser's own message quotes the line, which may hold a password. */
export async function readDocuments(path: string): Promise<unknown[]> {
  const text = await readTextFile(path);
  const isJson = path.endsWith('.json');
  try {
    return (isJson ? [parseJsonAsText(text)] : parseYamlAsText(text)).filter((one) => one !== null);
  } catch (error) {
    const line = error instanceof YAMLError && error.linePos?.[0].line;
    throw new UserError(
      'bad_request',
      `${path} is not valid ${isJson ? 'JSON' : 'YAML'}${line ? ` at line ${line}` : ''}.`,
    );
  }
}

export async function readDocument(path: string): Promise<unknown> {
  const [document, ...more] = await readDocuments(path);
  if (more.length === 0) return document;
  throw new UserError('bad_request', `${path} must hold one YAML document. Remove its "---".`);
}
