import { connect, type ClientHttp2Session, type ClientHttp2Stream } from 'node:http2';
import { LOOPBACK, REQUEST_TIMEOUT_MS } from '../http';
import type { Load } from '../load';
import type { Run, Server } from '../types';

const KEYS = 300;
const VALUE = 'v'.repeat(512);
const LEAKED_WATCHES = 2500;

const server: Server = {
  name: 'etcd',
  debianPackage: 'etcd-server',
  binary: 'usr/bin/etcd',
  heldOut: false,
  debugPort: 'port',
  hasMetricsPage: true,
  configure({ port, secondPort }) {
    const client = `http://${LOOPBACK}:${port}`;
    const peer = `http://${LOOPBACK}:${secondPort}`;
    return [
      '--data-dir=data',
      '--enable-pprof',
      '--logger=zap',
      '--log-level=error',
      `--listen-client-urls=${client}`,
      `--advertise-client-urls=${client}`,
      `--listen-peer-urls=${peer}`,
      `--initial-advertise-peer-urls=${peer}`,
      `--initial-cluster=default=${peer}`,
      // These bound the raft log, to 5,000 entries before the last snapshot, and the key history.
      '--snapshot-count=500',
      '--auto-compaction-retention=5m',
    ];
  },
};

/** A length-delimited protobuf field of under 16 KiB, the only kind that these requests need. */
function field(number: number, value: string | Buffer): Buffer {
  const bytes = Buffer.from(value);
  const length =
    bytes.length < 128 ? [bytes.length] : [(bytes.length & 127) | 128, bytes.length >> 7];
  return Buffer.concat([Buffer.from([(number << 3) | 2, ...length]), bytes]);
}

function openSession(load: Load): ClientHttp2Session {
  const session = connect(`http://${LOOPBACK}:${load.instance.port}`, {
    createConnection: () => load.connect(),
    // In megabytes. Node refuses new streams above it, and the leaked ones count.
    maxSessionMemory: 100,
  });
  return session.on('error', (error) => load.countFailure(error));
}

function openCall(session: ClientHttp2Session, method: string, message: Buffer): ClientHttp2Stream {
  const stream = session.request({
    ':method': 'POST',
    ':path': `/etcdserverpb.${method}`,
    'content-type': 'application/grpc',
    te: 'trailers',
  });
  // gRPC's frame: a byte that says "not compressed", then the length.
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(message.length, 1);
  stream.write(Buffer.concat([prefix, message]));
  return stream.resume();
}

function call(session: ClientHttp2Session, method: string, message: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    const stream = openCall(session, method, message).end();
    stream.setTimeout(REQUEST_TIMEOUT_MS, () => stream.destroy());
    stream.on('trailers', (trailers) => trailers['grpc-status'] === '0' && resolve());
    stream.on('error', reject).on('close', () => reject(new Error(`${method} failed`)));
  });
}

function watch(load: Load, session: ClientHttp2Session, key: string): void {
  openCall(session, 'Watch/Watch', field(1, field(1, key))).on('error', (error) =>
    load.countFailure(error),
  );
}

function useKeys(load: Load, watchers: number): void {
  const session = openSession(load);
  const key = (index: number) => `/config/${index % KEYS}`;
  load.perSecond(5, (index) =>
    call(session, 'KV/Put', Buffer.concat([field(1, key(index)), field(2, VALUE)])),
  );
  load.perSecond(1, (index) => call(session, 'KV/Range', field(1, key(index))));
  load.clients(watchers, (index) => {
    const watcher = openSession(load);
    watch(load, watcher, key(index));
    return watcher;
  });
}

export const etcdRuns: Run[] = [
  {
    name: 'etcd-steady',
    server,
    load: 'Five puts a second to 300 keys with compaction on, and 30 watchers that come and go.',
    drive: (load) => useKeys(load, 30),
  },
  {
    name: 'etcd-waving',
    server,
    load: 'Up to five puts a second to 300 keys with compaction on, and up to 150 watchers that come and go.',
    waveMinutes: 17,
    drive: (load) => useKeys(load, 150),
  },
  {
    name: 'etcd-watches-never-cancelled',
    server,
    load: 'Beside ordinary puts and watchers, one client opens 2,500 watch streams and cancels none.',
    leakFunctions: [
      'go.etcd.io/etcd/etcdserver/api/v3rpc.(*watchServer).Watch',
      'go.etcd.io/etcd/etcdserver/api/v3rpc.(*serverWatchStream).',
      'go.etcd.io/etcd/mvcc.(*watchableStore).NewWatchStream',
    ],
    drive(load) {
      useKeys(load, 10);
      const session = openSession(load);
      load.spread(LEAKED_WATCHES, (index) => watch(load, session, `/jobs/${index}`));
    },
  },
];
