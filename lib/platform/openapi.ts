import { z } from 'zod';
import type { RouteSpec } from './route';

export interface Operation {
  method: string;
  /** With parameters in braces. */
  path: string;
  spec: RouteSpec;
}

type Schema = z.core.JSONSchema.JSONSchema;

const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

function schemaOf(type: z.ZodType, io: 'input' | 'output' = 'input'): Schema {
  const { $schema, ...schema } = z.toJSONSchema(type, { io, unrepresentable: 'any' });
  return schema;
}

function parameters(where: 'path' | 'query', type?: z.ZodType): object[] {
  const { properties = {}, required = [] } = type ? schemaOf(type) : {};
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

function describe(spec: RouteSpec): object {
  const content = spec.body ? json(schemaOf(spec.body)) : spec.takesFile && { '*/*': {} };
  const guests = spec.shared ? ' A share link may read what its investigation shows.' : '';
  return {
    summary: spec.summary,
    description: `Access: ${spec.access}.${guests}`,
    'x-access': spec.access,
    ...(spec.access === 'public' && { security: [] }),
    parameters: [...parameters('path', spec.params), ...parameters('query', spec.query)],
    ...(content && { requestBody: { required: true, content } }),
    responses: {
      [spec.status ?? (spec.reply ? 200 : '2XX')]: {
        description: 'Success',
        ...(spec.reply && { content: json(schemaOf(spec.reply, 'output')) }),
      },
      default: { $ref: '#/components/responses/Error' },
    },
  };
}

export function openApiDocument(operations: Operation[], version: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const { method, path, spec } of operations) {
    (paths[path] ??= {})[method.toLowerCase()] = describe(spec);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Leakscope', version },
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { Error: { description: 'A failure', content: json(schemaOf(errorSchema)) } },
    },
  };
}
