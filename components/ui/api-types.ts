// The types of the API's replies, taken from the routes' own declarations.

import type { z } from 'zod';

/**
 * Each route's module by its path under /api/v1, with `*` for a parameter. app/api/routes.ts fills
 * it in, so that this folder imports no route.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ApiRoutes {}

export type ApiPath = keyof ApiRoutes;

/** A URL whose route the compiler knows. `apiUrl` makes one. */
export type ApiUrl<Path extends ApiPath = ApiPath> = string & { readonly route: Path };

/** `['services', string, 'fix']` gives the path of that route. */
export type PathOf<Segments> = Segments extends readonly [infer First extends string, ...infer Rest]
  ? `${string extends First ? '*' : First}${Rest extends [] ? '' : `/${PathOf<Rest>}`}`
  : never;

export type ApiMethod<Path extends ApiPath> = keyof ApiRoutes[Path] & string;

/** The paths that have this method. */
export type PathWith<Method extends string> = {
  [Path in ApiPath]: Method extends ApiMethod<Path> ? Path : never;
}[ApiPath];

/** The JSON that an operation gives, or void where it gives none. */
export type ApiReply<Path extends ApiPath, Method extends string = 'GET'> = Path extends unknown
  ? ApiRoutes[Path] extends Record<Method, { spec: { reply: infer Reply extends z.ZodType } }>
    ? z.output<Reply>
    : void
  : never;
