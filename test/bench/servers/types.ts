import type { Load } from './load';

/** Where one copy of a server lives. */
export interface Instance {
  /** An empty folder of its own, which is also its working directory. */
  folder: string;
  /** The unpacked Debian package. */
  packageRoot: string;
  /** Serves the load. */
  port: number;
  /** For a second listener: profiles, administration or peers. */
  secondPort: number;
  /** The recorder's own HTTP server, where the run has an `upstream`. */
  upstreamPort: number;
}

export interface Server {
  name: string;
  debianPackage: string;
  /** The program's path inside the package. */
  binary: string;
  /** The detector is not tuned on this server, so its runs are scored apart. */
  heldOut: boolean;
  /** Which listener has `/debug/pprof` and `/metrics`. */
  debugPort: 'port' | 'secondPort';
  hasMetricsPage: boolean;
  /** Writes the server's configuration and returns its arguments. */
  configure(instance: Instance): string[];
}

export interface Run {
  name: string;
  server: Server;
  /** What the clients do, in a sentence. */
  load: string;
  /**
   * Present on a leaking run: prefixes, one of which the site's function must have. They are
   * model-labelled from the server's code and `go tool pprof -base`, never from Leakscope's output.
   */
  leakFunctions?: string[];
  growsByDesign?: boolean;
  /** The period of a waving load. Without it the load is steady. */
  waveMinutes?: number;
  extraArguments?: string[];
  /**
   * Answers what the server scrapes, probes or proxies. `progress` goes from 0 to 1 over the
   * recording. `undefined` leaves the request unanswered.
   */
  upstream?(path: string, progress: number): string | undefined;
  drive(load: Load): void | Promise<void>;
}

/** The contents of a run's `truth.json`. */
export interface Truth {
  leak: boolean;
  functions: string[];
  peakRssBytes: number;
  growsByDesign?: boolean;
  server: string;
  load: string;
  heldOut: boolean;
  /** Requests of the load, so that a load that stopped working can be told from a quiet server. */
  requests: { succeeded: number; failed: number };
  /** The server ended before the recording did. */
  exitedEarly?: boolean;
}
