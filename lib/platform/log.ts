import { format } from 'node:util';
import { pino, type Logger } from 'pino';
import type { Config } from './config';

/** JSON lines on standard output. Next.js writes to the console, so that is redirected too. */
export function createLog({ settings }: Config): Logger {
  const log = pino({
    level: settings.LEAKSCOPE_LOG_LEVEL,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  });
  console.log = (...parts: unknown[]) => log.debug(format(...parts));
  console.warn = (...parts: unknown[]) => log.warn(format(...parts));
  console.error = (...parts: unknown[]) => log.error(format(...parts));
  return log;
}
