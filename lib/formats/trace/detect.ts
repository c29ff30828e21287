import { asBuffer } from '../bytes';

export const HEADER_BYTES = 16;

/** The 22 of "go 1.22 trace", which names the release that last changed the format. */
export function traceVersion(bytes: Uint8Array): number | undefined {
  const header = asBuffer(bytes).toString('latin1', 0, HEADER_BYTES);
  const minor = /^go 1\.(\d+) trace(?:\0|$)/.exec(header)?.[1];
  return minor === undefined ? undefined : Number(minor);
}

export function looksLikeTrace(bytes: Uint8Array): boolean {
  return traceVersion(bytes) !== undefined;
}
