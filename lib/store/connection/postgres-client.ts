import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { claimBackend, endBackend, stateOf } from './postgres-backend';
import type { Backend, BackendState } from './postgres-backend';

/** In milliseconds. */
export interface Patience {
  connect: number;
  /** A query that has been silent for this long is asked after, again and again. */
  quiet: number;
  /** How long the asking may take. */
  check: number;
}

export const PATIENCE: Patience = { connect: 10_000, quiet: 2000, check: 5000 };

/**
 * How many checks in a row must find a state before the connection is given up. One is too few:
 * the reply may be on its way, or this thread too busy to read it. A query that works has no limit.
 */
const CHECKS_ALLOWED: Record<BackendState, number> = {
  working: Infinity,
  transferring: 60,
  idle: 2,
  unreachable: 2,
};

/** With the default patience, an hour or more. */
const TRIES_TO_END_BACKEND = 2000;
/** Under the few minutes after which NAT gateways and load balancers forget a quiet connection. */
const KEEP_ALIVE_MS = 30_000;

export interface WatchedConfig extends pg.ClientConfig {
  patience?: Patience;
  /** Told of each connection that is made, with null, and of each that fails or is given up. */
  onState?: (fault: Error | null) => void;
}

/** A client whose queries fail when the server goes silent, and not when they are only slow. */
export class WatchedClient extends pg.Client {
  private readonly config: WatchedConfig;
  private readonly patience: Patience;
  private backend: Backend | null = null;
  /** Set while a query waits for its reply. */
  private watch: NodeJS.Timeout | undefined;

  constructor(config: WatchedConfig = {}) {
    const { patience = PATIENCE } = config;
    super({
      ...config,
      // The pool's setting of this name would also limit the wait for a connection that is in use.
      connectionTimeoutMillis: patience.connect,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    });
    this.config = config;
    this.patience = patience;
    const rest = (): void => {
      clearTimeout(this.watch);
      this.watch = undefined;
    };
    // The waiting query gets the error too. With no listener it would end the process.
    this.on('drain', rest).on('end', rest).on('error', rest);
  }

  override connect(): Promise<pg.Client>;
  override connect(callback: (error: Error) => void): void;
  override connect(callback?: (error: Error) => void): Promise<pg.Client> | void {
    const connected = this.open();
    if (!callback) return connected;
    connected.then(() => (callback as () => void)(), callback);
  }

  private async open(): Promise<pg.Client> {
    try {
      await super.connect();
      this.backend = await claimBackend(this);
    } catch (error) {
      this.socket.destroy();
      this.config.onState?.(error as Error);
      throw error;
    }
    this.config.onState?.(null);
    return this;
  }

  // It has many overloads, and passes each on as it is.
  override query = ((...call: Parameters<pg.Client['query']>) => {
    if (!this.watch && !this.socket.destroyed) this.checkLater(0);
    return super.query(...call);
  }) as pg.Client['query'];

  // A silent server never closes its side, which `end` waits for.
  override end = ((...call: Parameters<pg.Client['end']>) => {
    const { socket } = this;
    setTimeout(() => socket.destroy(), this.patience.quiet).unref();
    return super.end(...call);
  }) as pg.Client['end'];

  private get socket(): Socket {
    return this.connection.stream as Socket;
  }

  private checkLater(badChecks: number): void {
    const { bytesRead } = this.socket;
    const watch = setTimeout(async () => {
      const isSilent = (): boolean => this.socket.bytesRead === bytesRead;
      const state = isSilent() && (await stateOf(this.config, this.backend, this.patience.check));
      if (this.watch !== watch) return;
      if (!state || !isSilent() || state === 'working') this.checkLater(0);
      else if (badChecks + 1 < CHECKS_ALLOWED[state]) this.checkLater(badChecks + 1);
      else void this.giveUp(state);
    }, this.patience.quiet);
    this.watch = watch;
  }

  private async giveUp(state: BackendState): Promise<void> {
    const { config, backend, patience } = this;
    const cause = state === 'unreachable' ? 'a new one gets no answer' : 'its reply never came';
    const fault = new Error(`The connection to PostgreSQL went silent, and ${cause}.`);
    this.socket.destroy(fault);
    config.onState?.(fault);
    // If it was only the network that failed, the backend still holds its transaction's locks.
    for (let tries = 0; backend && tries < TRIES_TO_END_BACKEND; tries++) {
      if (await endBackend(config, backend, patience.check)) return;
      await sleep(patience.quiet, undefined, { ref: false });
    }
  }
}
