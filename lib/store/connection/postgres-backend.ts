// A connection whose server has vanished looks the same as one with a long query: both are silent.
// A second connection tells them apart, by asking what the first one's backend is doing.

import pg from 'pg';

/** The server's process behind one connection. Ids are used again, so its start is part of it. */
export interface Backend {
  pid: number;
  startedAt: string;
}

/** `transferring` is a backend that waits for the client, in the middle of a large value. */
export type BackendState = 'working' | 'transferring' | 'idle' | 'unreachable';

/**
 * Null behind a pooler such as PgBouncer, which makes up the id that it gives a client, and shares
 * its backends. One of our own is told to notice within a minute when this machine is gone, or
 * the locks of its transaction would be held for hours.
 */
export async function claimBackend(client: pg.Client): Promise<Backend | null> {
  const { rows } = await client.query<Backend>(
    `SELECT pid, extract(epoch FROM backend_start)::text AS "startedAt",
       set_config('tcp_keepalives_idle', '30', false),
       set_config('tcp_keepalives_interval', '10', false),
       set_config('tcp_keepalives_count', '3', false)
     FROM pg_stat_activity WHERE pid = pg_backend_pid() AND pid = $1`,
    [(client as pg.Client & { processID: number }).processID],
  );
  return rows[0] ?? null;
}

const IS_BACKEND = `pid = $1 AND extract(epoch FROM backend_start)::text = $2`;

/** Where the backend is not known, any other of the same user may be it. */
export async function stateOf(
  config: pg.ClientConfig,
  backend: Backend | null,
  timeoutMs: number,
): Promise<BackendState> {
  const which = backend ? IS_BACKEND : 'usename = current_user AND pid <> pg_backend_pid()';
  const sql = `SELECT wait_event_type FROM pg_stat_activity WHERE ${which} AND state NOT LIKE 'idle%'`;
  try {
    const rows = await askAside(config, sql, backend, timeoutMs);
    if (rows.length === 0) return 'idle';
    return rows.every((row) => row.wait_event_type === 'Client') ? 'transferring' : 'working';
  } catch (error) {
    // A refusal, such as for too many connections, comes from a server that is there.
    return error instanceof pg.DatabaseError ? 'working' : 'unreachable';
  }
}

/** Ends a backend whose connection was given up, and so frees its locks. False if it cannot ask. */
export function endBackend(
  config: pg.ClientConfig,
  backend: Backend,
  timeoutMs: number,
): Promise<boolean> {
  const sql = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${IS_BACKEND}`;
  return askAside(config, sql, backend, timeoutMs).then(
    () => true,
    () => false,
  );
}

async function askAside(
  config: pg.ClientConfig,
  sql: string,
  backend: Backend | null,
  timeoutMs: number,
): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(config).on('error', () => undefined);
  const deadline = setTimeout(() => client.connection.stream.destroy(), timeoutMs);
  try {
    await client.connect();
    return (await client.query(sql, backend ? [backend.pid, backend.startedAt] : [])).rows;
  } finally {
    await client.end();
    clearTimeout(deadline);
  }
}
