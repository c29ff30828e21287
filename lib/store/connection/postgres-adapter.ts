import { PrismaPg } from '@prisma/adapter-pg';
import type { PoolConfig } from 'pg';
import type { Logger } from 'pino';
import { messageOf } from '@/lib/util/errors';
import { WatchedClient, type Patience, type WatchedConfig } from './postgres-client';

const CONNECTIONS_A_THREAD = 5;

export type ConnectionLog = Pick<Logger, 'error' | 'info'>;

/** Prisma's adapter, over connections that notice a silent server. An outage is logged once. */
export function postgresAdapter(url: string, log?: ConnectionLog, patience?: Patience): PrismaPg {
  let isDown = false;
  const config: PoolConfig & WatchedConfig = {
    connectionString: url,
    max: CONNECTIONS_A_THREAD,
    Client: WatchedClient,
    patience,
    onState(fault) {
      if (fault && !isDown) log?.error({ cause: messageOf(fault) }, 'PostgreSQL does not answer');
      if (!fault && isDown) log?.info('PostgreSQL answers again');
      isDown = !!fault;
    },
  };
  return new PrismaPg(config);
}
