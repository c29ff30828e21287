import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../http';
import { range, type Load } from '../load';
import type { Run, Server } from '../types';

const BATCHES = 1800;
const SESSIONS_A_BATCH = 100;
const PROGRAM = String.raw`
counter logins by route
hidden gauge session_bytes by session

/^login (?P<session>\S+) (?P<route>\S+) (?P<bytes>\d+)$/ {
  logins[$route]++
  session_bytes[$session] = $bytes
}
/^logout (?P<session>\S+)$/ {
  del session_bytes[$session]
}
`;

const server: Server = {
  name: 'mtail',
  debianPackage: 'mtail',
  binary: 'usr/bin/mtail',
  heldOut: true,
  debugPort: 'port',
  hasMetricsPage: true,
  configure({ folder, port }) {
    writeFileSync(join(folder, 'sessions.mtail'), PROGRAM);
    writeFileSync(join(folder, 'access.log'), '');
    return [
      `-address=${LOOPBACK}`,
      `-port=${port}`,
      '-progs=sessions.mtail',
      '-logs=access.log',
      '-logtostderr',
    ];
  },
};

function logSessions(
  load: Load,
  batch: number,
  count: number,
  { logOut }: { logOut: boolean },
): void {
  const lines = range(count).map((index) => {
    const session = `session-${batch}-${index}`;
    return `login ${session} /page/${index % 20} 512\n` + (logOut ? `logout ${session}\n` : '');
  });
  appendFileSync(join(load.instance.folder, 'access.log'), lines.join(''));
}

export const mtailRuns: Run[] = [
  {
    name: 'mtail-steady',
    server,
    load: 'A log of 20 sessions a second, whose entries the program deletes at logout.',
    drive: (load) => load.every(1, (batch) => logSessions(load, batch, 20, { logOut: true })),
  },
  {
    name: 'mtail-sessions-never-deleted',
    server,
    load: 'A log of 180,000 sessions that never log out, so the program keeps an entry for each.',
    leakFunctions: [
      'github.com/google/mtail/internal/metrics',
      'github.com/google/mtail/internal/runtime/vm.',
    ],
    drive: (load) =>
      load.spread(BATCHES, (batch) =>
        logSessions(load, batch, SESSIONS_A_BATCH, { logOut: false }),
      ),
  },
];
