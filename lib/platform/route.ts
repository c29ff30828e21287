import type { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { limitError } from '@/lib/formats/limits';
import type { Selection } from '@/lib/profile/series/selection';
import { requireRole, requireShared, type Access, type ReadResource } from './access/authorize';
import { identify, type Caller } from './access/caller';
import { getApp, type App } from './app';
import { forGuest, withArchived, type Archived, type ArchiveRead } from './archive';
import { errorReply, noContent } from './replies';

const JSON_BODY_BYTES = 2 * 1024 * 1024;

interface Input<Params, Query, Body> {
  params: Params;
  query: Query;
  body: Body;
}

/** For each media type of a file or a text, what it holds: in words, or as the schema of its JSON. */
export type MediaReply = Record<`${string}/${string}`, string | z.ZodType>;

/** The schema of a JSON reply, the media types of any other, or `none` for one with no body. */
export type ReplySpec = z.ZodType | MediaReply | 'none';

type Answer<Reply> = Reply extends z.ZodType
  ? z.output<Reply> & object
  : Reply extends 'none'
    ? Response | void
    : Response;

/** A route's description. It is enforced on each call, and is the source of the OpenAPI document. */
export interface RouteSpec<Params = unknown, Query = unknown, Body = unknown, Reply = ReplySpec> {
  summary: string;
  access: Access;
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  /** A JSON body. */
  body?: z.ZodType<Body>;
  /** The body is a file, within the upload limit. The handler gets it as `bytes`. */
  takesFile?: true;
  /** The status of success. Unless told it is 200, or 204 for a reply of `none`. */
  status?: number;
  /** The compiler and the tests hold the handler to it. A running server does not check it. */
  reply: Reply;
  /** The schema of its errors, where they have more than the usual fields. */
  failure?: z.ZodType;
  /** All that a request reads. A share link may call the route only if its views show it all. */
  shared?(input: Omit<Input<Params, Query, Body>, 'body'>): ReadResource[];
  /** What to bring back from the archive first. Unless told, it is the selections in `shared`. */
  reads?(input: Input<Params, Query, Body> & { app: App }): ArchiveRead[] | Promise<ArchiveRead[]>;
}

export interface Call<Params, Query, Body> extends Input<Params, Query, Body> {
  app: App;
  request: Request;
  caller: Caller;
  bytes: Uint8Array;
  /** Absent where the request needs nothing from the archive. */
  archived?: Archived;
}

export type Handler<Reply = ReplySpec> = ((
  request: Request,
  context: { params: Promise<unknown> },
) => Promise<Response>) & { spec: RouteSpec<unknown, unknown, unknown, Reply> };

/** `handle` returns the data of a JSON reply, a `Response` for a file or headers, or nothing. */
export function route<
  Reply extends ReplySpec,
  Params = undefined,
  Query = undefined,
  Body = undefined,
>(
  spec: RouteSpec<Params, Query, Body, Reply>,
  handle: (call: Call<Params, Query, Body>) => Promise<NoInfer<Answer<Reply>>>,
): Handler<Reply> {
  async function answer(app: App, request: Request, rawParams: unknown): Promise<object | void> {
    const caller = await identify(app, request.headers);
    const isGuest = caller.role === 'guest' && request.method === 'GET' && !!spec.shared;
    if (!isGuest) requireRole(caller, spec.access);
    const params = parse(spec.params, rawParams, 'path');
    const query = parse(spec.query, Object.fromEntries(new URL(request.url).searchParams), 'query');
    if (isGuest) {
      await requireShared(
        app.store,
        caller.investigationId,
        spec.shared?.({ params, query }) ?? [],
      );
    }
    const call = async (bytes: Uint8Array): Promise<object | void> => {
      const body = parse(spec.body, spec.body && parseJson(bytes), 'body');
      const input = { app, request, caller, params, query, body, bytes };
      if (!app.archive) return handle(input);
      const reads = (await spec.reads?.(input)) ?? spec.shared?.(input).filter(isSelection) ?? [];
      const isRepeatable = request.method === 'GET';
      const archive = isGuest ? forGuest(app.archive) : app.archive;
      return withArchived(archive, reads, isRepeatable, (archived) =>
        handle({ ...input, archived }),
      );
    };
    if (!spec.body && !spec.takesFile) return call(new Uint8Array());
    return app.bodies.with(request, bodyLimit(app, spec), call);
  }

  async function handler(request: Request, { params }: { params: unknown }): Promise<Response> {
    const app = getApp();
    try {
      const result = await answer(app, request, await params);
      if (result === undefined) return noContent();
      return result instanceof Response ? result : Response.json(result, { status: spec.status });
    } catch (error) {
      return errorReply(app.log, error);
    }
  }
  return Object.assign(handler, { spec: spec as Handler<Reply>['spec'] });
}

function isSelection(resource: ReadResource): resource is Selection {
  return 'snapshot' in resource || 'service' in resource;
}

function bodyLimit(
  { config: { limits } }: App,
  { takesFile }: Pick<RouteSpec, 'takesFile'>,
): { bytes: number; error(): UserError } {
  if (takesFile) {
    const error = (): UserError => limitError(limits, 'uploadBytes', "The upload's size in bytes");
    return { bytes: limits.uploadBytes, error };
  }
  const error = (): UserError => new UserError('limit_exceeded', 'The JSON body is over 2 MiB.');
  return { bytes: JSON_BODY_BYTES, error };
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    // PostgreSQL cannot store NUL, and both databases must take the same input.
    return JSON.parse(new TextDecoder().decode(bytes) || '{}', (_, value: unknown) =>
      typeof value === 'string' ? value.replaceAll('\0', '\uFFFD') : value,
    );
  } catch {
    throw new UserError('bad_request', 'The body is not valid JSON.');
  }
}

function parse<T>(schema: z.ZodType<T> | undefined, value: unknown, where: string): T {
  if (!schema) return undefined as T;
  const error = ({ input }: { input?: unknown }): string | undefined =>
    input === undefined ? 'is required' : undefined;
  const result = schema.safeParse(value, { error });
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) =>
    path.length > 0 ? `${path.join('.')}: ${message}` : message,
  );
  throw new UserError('bad_request', `The request's ${where} is not valid. ${faults.join('; ')}.`);
}
