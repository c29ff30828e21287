import { z } from 'zod';
import type { RouteSpec } from './route';
import { errorSchema } from './schemas';

export interface Operation {
  method: string;
  /** With parameters in braces. */
  path: string;
  spec: RouteSpec;
}

type Schema = z.core.JSONSchema.JSONSchema;

const ARCHIVE_NOTE: Schema = {
  type: 'object',
  properties: {
    archiveNote: { type: 'string', description: 'What the reply lacks of an archived range' },
  },
};

function inputSchema(type: z.ZodType): Schema {
  const { $schema, ...schema } = z.toJSONSchema(type, { io: 'input', unrepresentable: 'any' });
  return schema;
}

/** Adds the schemas that have an `id` to `components`, and refers to them there. */
function replySchema(type: z.ZodType, components: Record<string, Schema>): Schema {
  const converted = z.toJSONSchema(type, {
    io: 'output',
    override({ jsonSchema }) {
      // A later release may add fields, and a client made from this document must take them.
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      if (jsonSchema.format === 'date-time') delete jsonSchema.pattern;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  const text = JSON.stringify(converted).replaceAll('"#/$defs/', '"#/components/schemas/');
  const { $schema, $defs, ...schema } = JSON.parse(text) as Schema;
  Object.assign(components, $defs);
  return schema;
}

function parameters(where: 'path' | 'query', type?: z.ZodType): object[] {
  const { properties = {}, required = [] } = type ? inputSchema(type) : {};
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: where,
    required: required.includes(name),
    schema,
  }));
}

function json(schema: Schema): object {
  return { 'application/json': { schema } };
}

function success(spec: RouteSpec, schemaOf: (type: z.ZodType) => Schema): object {
  const { reply } = spec;
  if (reply === 'none') return { description: 'Success, with no body' };
  if (reply instanceof z.ZodType) {
    const readsArchive = spec.shared ?? spec.reads;
    const schema = readsArchive ? { allOf: [schemaOf(reply), ARCHIVE_NOTE] } : schemaOf(reply);
    return { description: 'Success', content: json(schema) };
  }
  const content = Object.entries(reply).map(([mediaType, holds]) => [
    mediaType,
    {
      schema: typeof holds === 'string' ? { type: 'string', description: holds } : schemaOf(holds),
    },
  ]);
  return { description: 'Success', content: Object.fromEntries(content) };
}

function failure(schema: Schema): object {
  return { description: 'A failure', content: json(schema) };
}

/** As in `getServicesByNameFindings`. Generated clients name their functions after it. */
function operationId({ method, path }: Operation): string {
  const words =
    path
      .replace(/^\/api(\/v1)?/, '')
      .replaceAll('{', 'by-')
      .match(/[a-z\d]+/gi) ?? [];
  return method.toLowerCase() + words.map((word) => word[0].toUpperCase() + word.slice(1)).join('');
}

function describe(operation: Operation, schemaOf: (type: z.ZodType) => Schema): object {
  const { spec } = operation;
  const content = spec.body ? json(inputSchema(spec.body)) : spec.takesFile && { '*/*': {} };
  const guests = spec.shared ? ' A share link may read what its investigation shows.' : '';
  return {
    operationId: operationId(operation),
    summary: spec.summary,
    description: `Access: ${spec.access}.${guests}`,
    'x-access': spec.access,
    ...(spec.access === 'public' && { security: [] }),
    parameters: [...parameters('path', spec.params), ...parameters('query', spec.query)],
    ...(content && { requestBody: { required: true, content } }),
    responses: {
      [spec.status ?? (spec.reply === 'none' ? 204 : 200)]: success(spec, schemaOf),
      default: spec.failure
        ? failure(schemaOf(spec.failure))
        : { $ref: '#/components/responses/Error' },
    },
  };
}

export function openApiDocument(operations: Operation[], version: string): object {
  const paths: Record<string, Record<string, object>> = {};
  const schemas: Record<string, Schema> = {};
  const schemaOf = (type: z.ZodType): Schema => replySchema(type, schemas);
  for (const operation of operations) {
    (paths[operation.path] ??= {})[operation.method.toLowerCase()] = describe(operation, schemaOf);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Leakscope', version },
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { Error: failure(schemaOf(errorSchema)) },
      schemas,
    },
  };
}
