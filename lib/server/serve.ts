import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setCacheBudget } from '@/lib/util/cache';
import { messageOf, UserError } from '@/lib/util/errors';
import { packageRoot } from '@/lib/util/package-root';
import { newId } from '@/lib/store/ids';
import { migrate } from '@/lib/store/migrate';
import { closeStore, openStore } from '@/lib/store/connection/open';
import { Attempts } from '@/lib/platform/access/attempts';
import { ensureAdmin } from '@/lib/platform/access/first-admin';
import { setApp, type App } from '@/lib/platform/app';
import { createArchive } from '@/lib/archive/reader';
import { PUSH_ROUTES } from '@/lib/collect/push/routes';
import { startJobs } from './background';
import { tasks } from './tasks';
import { BodyBudget } from '@/lib/platform/body';
import type { Config } from '@/lib/platform/config';
import { admit } from '@/lib/platform/gate';
import { createLog } from '@/lib/platform/log';
import { setPathPrefix } from '@/lib/platform/path-prefix';
import { createPool } from '@/lib/platform/pool';
import { loadSecrets } from '@/lib/platform/secrets';

/** Under the 30 s that Kubernetes and systemd setups usually allow. */
const DRAIN_MS = 25_000;

/** Serves until SIGTERM or SIGINT, and then finishes what it has begun. */
export async function serve(config: Config): Promise<void> {
  const log = createLog(config);
  setCacheBudget(config.memory.cacheBytesAThread);
  mkdirSync(config.dataDir, { recursive: true, mode: 0o700 });
  await migrate(config.databaseUrl);
  // The key's file must be there before a thread looks for it.
  const secrets = loadSecrets(config);
  const pool = await createPool(config, log, tasks);
  const app: App = {
    config,
    url: '',
    replica: newId(),
    store: await openStore(config.databaseUrl, log),
    log,
    secrets,
    attempts: new Attempts(),
    bodies: new BodyBudget(config.memory.waitingBytes),
    run: pool.run,
    queueLengths: pool.queueLengths,
  };
  if (config.settings.LEAKSCOPE_ARCHIVE_URL) app.archive = createArchive(app);
  setApp(app);
  await ensureAdmin(app);

  const server = createServer({ requestTimeout: 900_000 }, await requestListener(app));
  server.on('request', ({ headers }) => headers.accept?.includes('text/html') && pool.prepare());
  // Longer than a proxy's usual 60 s, so that the proxy is the one to close an idle connection.
  server.keepAliveTimeout = 75_000;
  const address = await listen(server, config);
  app.url = config.publicUrl ?? address;
  const jobs = startJobs(app);
  log.info({ address, dataDir: config.dataDir }, `Leakscope is ready at ${app.url}`);
  if (process.stderr.isTTY) process.stderr.write(`\nOpen ${app.url}\n\n`);

  // The handlers stay, because a terminal and npm each pass on the same Ctrl-C.
  await new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  log.info('Finishing open requests');
  setTimeout(() => process.exit(1), DRAIN_MS).unref();
  await Promise.all([drain(server), ...jobs.map((job) => job.stop())]);
  await pool.close();
  await closeStore(app.store);
  log.info('Stopped');
}

async function requestListener(app: App): Promise<RequestListener> {
  if (!existsSync(join(packageRoot, '.next/BUILD_ID'))) {
    throw new UserError('bad_request', 'The dashboard is not built. Run "npm run build".');
  }
  setPathPrefix(app.config);
  Object.assign(process.env, { NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' });
  const { default: next } = await import('next');
  const pages = next({ dir: packageRoot, dev: false });
  await pages.prepare();
  const handle = pages.getRequestHandler();
  return async (request, response) => {
    try {
      if (await admit(app, request, response, PUSH_ROUTES)) await handle(request, response);
    } catch (err) {
      app.log.error({ err }, 'Request failed');
      response.destroy();
    }
  };
}

/** Returns the URL that reaches the server from this machine. */
async function listen(server: Server, { settings }: Config): Promise<string> {
  const { LEAKSCOPE_HOST: host, LEAKSCOPE_PORT: port } = settings;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isTaken ? 'it is in use. Choose another with --port' : messageOf(error);
    throw new UserError('bad_request', `Cannot listen on ${host} port ${port}: ${cause}.`);
  }
  const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host;
  const bound = (server.address() as AddressInfo).port;
  return `http://${name.includes(':') ? `[${name}]` : name}:${bound}`;
}

async function drain(server: Server): Promise<void> {
  const closed = once(server.close(), 'close');
  // close() ends only the connections that are idle at that moment.
  const sweeper = setInterval(() => server.closeIdleConnections(), 50);
  await closed;
  clearInterval(sweeper);
}
