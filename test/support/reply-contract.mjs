// What the built OpenAPI document allows a reply to be.
import { readFileSync } from 'node:fs';
import { z } from 'zod';

const MOST_FAULTS = 5;

/** The document leaves room for a later release's fields. This release may send none of them. */
function closeObjects(_, schema) {
  if (schema?.type === 'object' && schema.properties) schema.additionalProperties ??= false;
  return schema;
}

const text = readFileSync(new URL('../../public/openapi.json', import.meta.url), 'utf8');
const { paths, components } = JSON.parse(
  text.replaceAll('#/components/schemas/', '#/$defs/'),
  closeObjects,
);

/** As for Next.js, `/targets/probe` comes before `/targets/{id}`. */
const routes = Object.keys(paths)
  .sort((a, b) => a.split('{').length - b.split('{').length)
  .map((path) => ({ path, pattern: new RegExp(`^${path.replace(/{\w+}/g, '[^/]+')}$`) }));

/** Undefined for a page, and for a path or a method that no route has. */
export function operationAt(method, requestPath) {
  const path = routes.find(({ pattern }) => pattern.test(requestPath))?.path;
  const responses = paths[path]?.[method.toLowerCase()]?.responses;
  return responses && { name: `${method} ${path}`, responses };
}

/** Closed objects would refuse each other's fields, so the parts of an `allOf` become one. */
function merged(schema) {
  if (!schema.allOf) return schema;
  const [main, extra] = schema.allOf.map(
    (part) => components.schemas[part.$ref?.split('/').pop()] ?? part,
  );
  return { ...main, properties: { ...main.properties, ...extra.properties } };
}

const validators = new Map();

function validatorOf(schema) {
  if (!validators.has(schema)) {
    validators.set(schema, z.fromJSONSchema({ ...merged(schema), $defs: components.schemas }));
  }
  return validators.get(schema);
}

/** Of a union's branches, one with a fault deep inside is the one that was meant. */
function describe({ path, message, errors }) {
  const inner = errors?.flat().sort((a, b) => b.path.length - a.path.length)[0];
  if (inner) return describe({ ...inner, path: [...path, ...inner.path] });
  return `${path.join('.') || 'the body'}: ${message}`;
}

/** Undefined for a reply that is as declared. */
export function faultOf({ responses }, { status, mediaType, isEmpty, readJson }) {
  const failure = responses.default.$ref ? components.responses.Error : responses.default;
  const declared = status >= 400 ? failure : responses[status];
  if (!declared) return 'the status is not declared';
  if (!declared.content) return isEmpty ? undefined : 'no body is declared';
  const schema = declared.content[mediaType]?.schema;
  if (!schema) return `the media type "${mediaType}" is not declared`;
  if (mediaType !== 'application/json') return undefined;
  const { error } = validatorOf(schema).safeParse(readJson());
  return error?.issues.slice(0, MOST_FAULTS).map(describe).join('; ');
}
