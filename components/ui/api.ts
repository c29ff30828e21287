'use client';

// Every request that the browser makes goes through this module.

import { useEffect, useState } from 'react';
import useSWR, { mutate, preload, type SWRResponse } from 'swr';
import { withPrefix } from '@/lib/util/path-prefix';
import { withQuery, type Query } from '@/lib/util/url';
import type { ApiMethod, ApiPath, ApiReply, ApiUrl, PathOf, PathWith } from './api-types';

export class ApiError extends Error {
  constructor(
    /** 0 when no reply came. */
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** For a link, or for a route that is chosen as the page runs. Each part is escaped. */
export function apiHref(segments: readonly string[], query: Query = {}): string {
  return withQuery(`/api/v1/${segments.map(encodeURIComponent).join('/')}`, query);
}

/** `apiUrl(['services', name, 'findings'], { from })`. The calls below take their types from it. */
export function apiUrl<const Segments extends readonly string[]>(
  segments: Segments & (PathOf<Segments> extends ApiPath ? unknown : 'No such route'),
  query: Query = {},
): ApiUrl<Extract<PathOf<Segments>, ApiPath>> {
  return apiHref(segments, query) as ApiUrl<Extract<PathOf<Segments>, ApiPath>>;
}

function unreachable(): ApiError {
  return new ApiError(0, 'unreachable', 'Leakscope did not answer. Check that it is running.');
}

function readReply<T>(status: number, text: string): T {
  let body;
  try {
    body = text ? JSON.parse(text) : undefined;
  } catch {
    // A proxy in front of the server answers with its own pages.
    throw new ApiError(
      status,
      'bad_reply',
      `The reply (status ${status}) did not come from Leakscope.`,
    );
  }
  if (status >= 200 && status < 300) return body as T;
  const { code = 'unknown', message = `The request failed with status ${status}.` } =
    body?.error ?? {};
  throw new ApiError(status, code, message);
}

/** Counts the requests that may have changed something. A reply from before one is out of date. */
let writeCount = 0;
const writeCountAtRead = new Map<string, number>();

async function send<T>(method: string, url: string, body?: unknown): Promise<T> {
  const json = body !== undefined && {
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  const [status, text] = await fetch(withPrefix(url), { method, ...json })
    .then(async (reply) => [reply.status, await reply.text()] as const)
    .catch(() => Promise.reject(unreachable()));
  if (method !== 'GET') writeCount++;
  return readReply(status, text);
}

/** Sends `body` as JSON. Throws an `ApiError` whose message is fit to show. */
export function request<Path extends ApiPath, Method extends ApiMethod<Path>>(
  method: Method,
  url: ApiUrl<Path>,
  body?: unknown,
): Promise<ApiReply<Path, Method>> {
  return send(method, url, body);
}

/** Posts `body` as JSON, and has the browser save the file that comes back. */
export async function saveReply(url: ApiUrl<PathWith<'POST'>>, body: unknown): Promise<void> {
  const reply = await fetch(withPrefix(url), { method: 'POST', body: JSON.stringify(body) }).catch(
    () => Promise.reject(unreachable()),
  );
  if (!reply.ok) return readReply(reply.status, await reply.text());
  const link = document.createElement('a');
  link.download = /filename="(.*)"/.exec(reply.headers.get('content-disposition') ?? '')?.[1] ?? '';
  link.href = URL.createObjectURL(await reply.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Posts a file or form. `onProgress` gets the share sent, from 0 to 1. */
export async function upload<Path extends PathWith<'POST'>>(
  url: ApiUrl<Path>,
  body: Blob | FormData | string,
  onProgress?: (share: number) => void,
): Promise<ApiReply<Path, 'POST'>> {
  const xhr = new XMLHttpRequest();
  await new Promise((resolve, reject) => {
    xhr.upload.onprogress = ({ loaded, total }) => onProgress?.(total ? loaded / total : 0);
    xhr.onload = resolve;
    xhr.onerror = () => reject(unreachable());
    xhr.open('POST', withPrefix(url));
    xhr.send(body);
  });
  writeCount++;
  return readReply(xhr.status, xhr.responseText);
}

export interface ApiOptions {
  refreshMs?: number;
  /** Keeps the last URL's data on screen while a new one loads. */
  keepPrevious?: boolean;
  /** For costly replies: do not ask again on returning to the tab or to the URL. */
  immutable?: boolean;
}

export type ApiResult<T> = SWRResponse<T, ApiError>;

function read<T>(url: string): Promise<T> {
  writeCountAtRead.set(url, writeCount);
  return send('GET', url);
}

/** Starts a read that the next page will ask for. That page shows any failure. */
export function readAhead(url: ApiUrl<PathWith<'GET'>>): void {
  preload(url, read).catch(() => undefined);
}

/** Reads `url`, or nothing while it is null. */
export function useApi<Path extends PathWith<'GET'>>(
  url: ApiUrl<Path> | null,
  options: ApiOptions = {},
): ApiResult<ApiReply<Path>> {
  const result = useSWR<ApiReply<Path>, ApiError>(url, read, {
    refreshInterval: options.refreshMs,
    keepPreviousData: options.keepPrevious,
    revalidateOnFocus: !options.immutable,
    revalidateIfStale: !options.immutable,
    shouldRetryOnError: ({ status }) => status === 0 || status === 429 || status >= 500,
  });
  useEffect(() => {
    // SWR reuses any reply of the last two seconds, even one that a write has since outdated.
    if (url && (writeCountAtRead.get(url) ?? writeCount) < writeCount) void mutate(url);
  }, [url]);
  return result;
}

/** Reads again everything on screen whose URL starts with `prefix`. */
export async function refresh(prefix: string = '/api/'): Promise<void> {
  await mutate((key) => typeof key === 'string' && key.startsWith(prefix));
}

export interface AsyncAction<Args extends unknown[]> {
  /** Resolves to whether it succeeded, and never rejects. */
  run: (...args: Args) => Promise<boolean>;
  pending: boolean;
  error: Error | null;
}

/** Tracks a change that the user asked for, so that a form can show its progress and failure. */
export function useAction<Args extends unknown[]>(
  perform: (...args: Args) => Promise<unknown>,
): AsyncAction<Args> {
  const [state, setState] = useState({ pending: false, error: null as Error | null });
  async function run(...args: Args): Promise<boolean> {
    setState({ pending: true, error: null });
    try {
      await perform(...args);
      setState({ pending: false, error: null });
      return true;
    } catch (error) {
      setState({ pending: false, error: error instanceof Error ? error : Error(String(error)) });
      return false;
    }
  }
  return { run, ...state };
}
