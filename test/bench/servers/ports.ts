import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { LOOPBACK } from './http';

// Below Linux's ephemeral range, where one of the load's connections could take a port between
// the check and the server's start.
const FIRST_PORT = 20_000;
const LAST_PORT = 32_000;
const MOST_ATTEMPTS = 100;

const handedOut = new Set<number>();

export async function findFreePort(): Promise<number> {
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const port = randomInt(FIRST_PORT, LAST_PORT);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await canListen(port)) return port;
  }
  throw new Error(`No free port between ${FIRST_PORT} and ${LAST_PORT}.`);
}

function canListen(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer();
    server.on('error', () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}
