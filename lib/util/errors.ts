const STATUS_BY_CODE = {
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  gone: 410,
  limit_exceeded: 413,
  empty_file: 422,
  truncated: 422,
  corrupt: 422,
  mangled: 422,
  html_page: 422,
  unknown_format: 422,
  incomparable: 422,
  rate_limited: 429,
  target_failed: 502,
  archive_failed: 502,
  overloaded: 503,
  disk_full: 507,
} as const;

export type ErrorCode = keyof typeof STATUS_BY_CODE;
export const ERROR_CODES = Object.keys(STATUS_BY_CODE) as ErrorCode[];

/** A failure whose message names the cause and is fit to show to the user. */
export class UserError extends Error {
  override readonly name = 'UserError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }

  get status(): number {
    return STATUS_BY_CODE[this.code];
  }
}

/** Use in place of `instanceof`: the server and Next.js each bundle their own copy of the class. */
export function isUserError(error: unknown): error is UserError {
  return error instanceof Error && error.name === 'UserError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
