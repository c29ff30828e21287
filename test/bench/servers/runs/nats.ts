import type { Socket } from 'node:net';
import { LOOPBACK } from '../http';
import { range, type Load } from '../load';
import type { Run, Server } from '../types';

const SUBJECTS = 50;
const PAYLOAD = 'm'.repeat(256);
const LEAKED_BATCHES = 1800;
const SUBSCRIPTIONS_A_BATCH = 100;

const server: Server = {
  name: 'nats',
  debianPackage: 'nats-server',
  binary: 'usr/sbin/nats-server',
  heldOut: true,
  debugPort: 'secondPort',
  hasMetricsPage: false,
  // The profiler listens on the clients' address.
  configure: ({ port, secondPort }) => [
    '--addr',
    LOOPBACK,
    '--port',
    `${port}`,
    '--profile',
    `${secondPort}`,
  ],
};

function connectClient(load: Load): Socket {
  const socket = load.connect();
  socket.write('CONNECT {"verbose":false}\r\n');
  // The server drops a client that leaves its pings unanswered.
  return socket.on('data', (data) => data.includes('PING\r\n') && socket.write('PONG\r\n'));
}

function publishAndSubscribe(load: Load, subscribers: number): void {
  const publisher = connectClient(load);
  load.perSecond(5, (index) =>
    publisher.write(`PUB orders.${index % SUBJECTS} ${PAYLOAD.length}\r\n${PAYLOAD}\r\n`),
  );
  load.clients(subscribers, (index) => {
    const subscriber = connectClient(load);
    subscriber.write(`SUB orders.${index % SUBJECTS} 1\r\n`);
    return subscriber;
  });
}

export const natsRuns: Run[] = [
  {
    name: 'nats-waving',
    server,
    load: 'Messages on 50 fixed subjects, for up to 250 subscribers that come and go.',
    waveMinutes: 19,
    drive: (load) => publishAndSubscribe(load, 250),
  },
  {
    name: 'nats-subscriptions-never-closed',
    server,
    load: 'Beside ordinary subscribers, one client subscribes to 180,000 reply subjects and unsubscribes from none.',
    leakFunctions: [
      '(*client).processSub',
      '(*client).parseSub',
      '(*Sublist).Insert',
      'newNode',
    ].flatMap((name) => [
      `github.com/nats-io/nats-server/server.${name}`,
      `github.com/nats-io/nats-server/v2/server.${name}`,
    ]),
    drive(load) {
      publishAndSubscribe(load, 20);
      const client = connectClient(load);
      load.spread(LEAKED_BATCHES, (batch) => {
        const ids = range(SUBSCRIPTIONS_A_BATCH).map(
          (index) => batch * SUBSCRIPTIONS_A_BATCH + index,
        );
        client.write(ids.map((id) => `SUB _INBOX.reply-${id} ${id}\r\n`).join(''));
      });
    },
  },
];
