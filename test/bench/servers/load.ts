import { Agent } from 'node:http';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOOPBACK, send, type HttpReply, type HttpRequest } from './http';
import type { Instance, Run } from './types';

/** A wave's trough, as a share of its crest. */
const TROUGH_LEVEL = 0.1;
/** Keeps a load that fell behind from catching up in one burst. */
const MOST_ACTIONS_A_SECOND = 50;
const MOST_LOGGED_FAILURES = 5;
/** Under the shortest idle timeout of any of the servers, which is a minute. */
const VISIT_SECONDS = 45;

/** `index` counts the calls from 0. */
type Action = (index: number) => unknown;

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

/** The clients of one run. Every loop and connection ends with `stop`. */
export class Load {
  readonly requests = { succeeded: 0, failed: 0 };
  private readonly startedAt = performance.now();
  private readonly agent = new Agent({ keepAlive: true });
  private readonly connections = new Set<{ destroy(): void }>([this.agent]);
  private stopped = false;

  constructor(
    private readonly run: Run,
    readonly instance: Instance,
    private readonly minutes: number,
  ) {}

  /** From 0 at the start of the recording to 1 at its end. */
  get progress(): number {
    return Math.min(1, this.elapsedMinutes / this.minutes);
  }

  send(message: HttpRequest): Promise<HttpReply> {
    return send(this.instance.port, message, this.agent);
  }

  /** Opens a TCP connection to the server, and discards what nobody reads from it. */
  connect(): Socket {
    const socket = connect(this.instance.port, LOOPBACK).resume();
    socket.on('error', (error) => this.countFailure(error));
    socket.on('close', () => this.connections.delete(socket));
    this.connections.add(socket);
    return socket;
  }

  /** Acts at a fixed pace, whatever the wave does. */
  every(seconds: number, action: Action): void {
    this.pace(() => 1 / seconds, action);
  }

  /** Acts at this rate under a steady load, and at the crest of a waving one. */
  perSecond(rate: number, action: Action): void {
    this.pace(() => rate * this.level, action);
  }

  /** Acts `total` times in all, so a leak reaches the same size in a recording of any length. */
  spread(total: number, action: Action): void {
    this.pace(() => total / (this.minutes * 60), action);
  }

  /** Keeps `count` short-lived clients connected, or a wave's share of them. */
  clients(count: number, open: (index: number) => { destroy(): void }): void {
    this.perSecond(count / VISIT_SECONDS, (index) => this.closeAfterVisit(open(index)));
  }

  /** Like `clients`, for HTTP: each makes a request and leaves its connection idle for a while. */
  visitors(count: number, message: (index: number) => HttpRequest): void {
    this.perSecond(count / VISIT_SECONDS, (index) => {
      const agent = new Agent({ keepAlive: true });
      this.closeAfterVisit(agent);
      return send(this.instance.port, message(index), agent);
    });
  }

  countFailure(error: unknown): void {
    if (this.stopped) return;
    this.requests.failed++;
    if (this.requests.failed <= MOST_LOGGED_FAILURES) console.warn(`${this.run.name}: ${error}`);
  }

  stop(): void {
    this.stopped = true;
    for (const connection of this.connections) connection.destroy();
  }

  private get elapsedMinutes(): number {
    return (performance.now() - this.startedAt) / 60_000;
  }

  /** A wave starts at its trough: its first rise then looks most like a leak. */
  private get level(): number {
    if (!this.run.waveMinutes) return 1;
    const height = (1 - Math.cos((2 * Math.PI * this.elapsedMinutes) / this.run.waveMinutes)) / 2;
    return TROUGH_LEVEL + (1 - TROUGH_LEVEL) * height;
  }

  private closeAfterVisit(connection: { destroy(): void }): void {
    this.connections.add(connection);
    setTimeout(() => {
      connection.destroy();
      this.connections.delete(connection);
    }, VISIT_SECONDS * 1000).unref();
  }

  /** Actions run one after another, so a slow server never has a growing queue of them. */
  private async pace(ratePerSecond: () => number, action: Action): Promise<void> {
    let due = 1;
    let index = 0;
    let previous = performance.now();
    while (!this.stopped) {
      for (; due >= 1 && !this.stopped; due--) {
        try {
          await action(index++);
          this.requests.succeeded++;
        } catch (error) {
          this.countFailure(error);
        }
      }
      await sleep(1000);
      const now = performance.now();
      due = Math.min(MOST_ACTIONS_A_SECOND, due + (ratePerSecond() * (now - previous)) / 1000);
      previous = now;
    }
  }
}
