import type { Logger } from 'pino';
import type { ErrorCode } from '@/lib/util/errors';
import { ATTEMPT_WINDOW_SECONDS } from './access/attempts';
import { asUserError } from './failures';

const HEADERS_BY_CODE: Partial<Record<ErrorCode, Record<string, string>>> = {
  unauthorized: { 'www-authenticate': 'Bearer' },
  rate_limited: { 'retry-after': String(ATTEMPT_WINDOW_SECONDS) },
  overloaded: { 'retry-after': '2' },
};

/** An unforeseen failure is logged, and its details stay on the server. */
export function errorReply(log: Logger, failure: unknown): Response {
  const error = asUserError(failure);
  if (!error) {
    log.error({ err: failure }, 'Request failed');
    const message = "Leakscope failed unexpectedly. The server's log has the details.";
    return Response.json({ error: { code: 'internal', message } }, { status: 500 });
  }
  const { code, message, status } = error;
  return Response.json({ error: { code, message } }, { status, headers: HEADERS_BY_CODE[code] });
}

export function noContent(headers?: HeadersInit): Response {
  return new Response(null, { status: 204, headers });
}

export function redirect(location: string, headers?: Record<string, string>): Response {
  return new Response(null, { status: 303, headers: { location, ...headers } });
}

/** A file to save. `name` may be any text. */
export function download(
  body: BodyInit | Uint8Array,
  name: string,
  contentType = 'application/octet-stream',
): Response {
  const plainName = name.replace(/[^\w.+-]+/g, '_').slice(-150);
  return new Response(body as BodyInit, {
    headers: {
      'content-type': contentType,
      'content-disposition': `attachment; filename="${plainName}"`,
    },
  });
}

export function streamOf(chunks: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}

type WithIsoTimes<Row> = {
  [Key in keyof Row]: Key extends `${string}At` ? Exclude<Row[Key], number> | string : Row[Key];
};

/** The store counts milliseconds, and the API speaks ISO 8601. A time's name ends in "At". */
export function withIsoTimes<Row extends object>(row: Row): WithIsoTimes<Row> {
  const entries = Object.entries(row).map(([name, value]: [string, unknown]) =>
    name.endsWith('At') && typeof value === 'number'
      ? [name, new Date(value).toISOString()]
      : [name, value],
  );
  return Object.fromEntries(entries) as WithIsoTimes<Row>;
}
