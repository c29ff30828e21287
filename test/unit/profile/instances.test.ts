import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inferInstances, placeFiles, type Located } from '@/lib/profile/placing/instances';
import { compareCaptureNames } from '@/lib/profile/placing/path-words';

const SECOND = 1000;

function located(path: string, seconds: number): Located {
  const name = path.split('/').slice(-2).join('/');
  const kind = /goroutine|stacks/.test(name)
    ? 'goroutine'
    : /status|stat$/.test(name)
      ? 'metrics'
      : 'heap';
  const variant = /allocs|debug=2|labels|\.txt|stat$/.exec(name)?.[0];
  return { path, kind, form: `${kind} ${variant}`, at: seconds * SECOND };
}

function labels(files: Located[]): string[] {
  const placed = inferInstances(files);
  return [
    ...new Set(
      placed.map(({ instance, version }) => (version ? `${instance}@${version}` : instance)),
    ),
  ];
}

/** Each pattern makes three captures a minute apart. `#` is their number, and `|n` starts n s later. */
function series(...patterns: string[]): Located[] {
  return patterns.flatMap((pattern) => {
    const [path, delay = '0'] = pattern.split('|');
    return [0, 1, 2].map((i) => located(path.replace('#', String(i)), Number(delay) + 60 * i));
  });
}

/** One capture for each path, `|n` seconds in. */
function singles(...patterns: string[]): Located[] {
  return patterns.map((pattern) =>
    located(pattern.split('|')[0], Number(pattern.split('|')[1] ?? 0)),
  );
}

it.each([
  [['x/heap-#.pb', 'x/goroutine-#.pb']],
  [['x/heap-#.pb', 'x/allocs-#.pb']],
  [['x/heap/#.pb.gz', 'x/goroutine/#.pb.gz']],
  [['x/inuse/#.pb.gz', 'x/stacks/#.txt']],
  [['x/snap-#/heap.pb', 'x/snap-#/goroutine.pb']],
  [['x/monday/heap-#.pb', 'x/tuesday/heap-#.pb|120']],
  [['x/pod-a/2026-03-02T09-0#/heap.pb', 'x/pod-a/2026-03-02T09-0#/goroutine.pb']],
  [['x/server-heap-#.pb', 'x/server-goroutine-#.pb']],
  [['x/server.#.pb']],
  [['pprof.api.alloc_objects.alloc_space.inuse_objects.inuse_space.00#.pb.gz']],
  [['2026.03.02/heap-#']],
])('the series %j are one instance', (patterns) =>
  expect(labels(series(...patterns))).toEqual(['']),
);

it.each([
  [
    ['x/a/heap/#.pb', 'x/a/goroutine/#.pb', 'x/b/heap/#.pb', 'x/b/goroutine/#.pb'],
    ['a', 'b'],
  ],
  [
    ['x/api1-heap-#.pb', 'x/api2-heap-#.pb'],
    ['api1', 'api2'],
  ],
  [
    ['x/pod-1/heap-#.pb', 'x/pod-2/heap-#.pb|600'],
    ['pod-1', 'pod-2'],
  ],
  [
    ['pod-1-heap-#.pb', 'pod-2-heap-#.pb|600'],
    ['pod-1', 'pod-2'],
  ],
  [['x/pod-#-goroutine.txt'], ['pod-0', 'pod-1', 'pod-2']],
  [['x/heap-node-#.pb'], ['node-0', 'node-1', 'node-2']],
  [
    ['x/heap-20260302T090#00-web1.pb', 'x/heap-20260302T090#00-web2.pb'],
    ['web1', 'web2'],
  ],
  [
    ['a/mon/#', 'b/mon/#', 'a/tue/#|900', 'b/tue/#|900'],
    ['a', 'b'],
  ],
  [
    ['v1.4.0/#', '1.4.1-rc.1/#|600'],
    ['@v1.4.0', '@1.4.1-rc.1'],
  ],
  [
    ['v1/a/#', 'v1/b/#', 'v2/b/#|600'],
    ['a@v1', 'b@v1', 'b@v2'],
  ],
  [
    ['v1/#', 'v2/#'],
    ['v1@v1', 'v2@v2'],
  ],
])('the series %j are %j', (patterns, names) => expect(labels(series(...patterns))).toEqual(names));

it.each([
  [['heap_before.txt', 'heap_after.txt'], ['']],
  [['x/before/heap', 'x/after/heap|5'], ['']],
  [['heap_10s.pb', 'heap_20s.pb|10', 'heap-1h.pb|3600'], ['']],
  [['run-1-heap.pb', 'run-2-heap.pb|10'], ['']],
  [['heap-morning.txt', 'heap-evening.txt'], ['']],
  [
    ['api-1-heap.pb', 'api-2-heap.pb|3'],
    ['api-1', 'api-2'],
  ],
  [['20260302T090000/heap-20260302T090000.pb', '20260302T090010/heap-20260302T090010.pb|10'], ['']],
  [['run/1/heap', 'run/2/heap|10'], ['']],
  [['bloated.pb.gz', 'restarted.pb.gz|600'], ['']],
  [['case/status', 'case/memory.stat', 'case/heap.pb'], ['']],
  [
    ['web1/heap', 'web2/heap|20', 'web3/heap|40', 'web4/heap|60'],
    ['web1', 'web2', 'web3', 'web4'],
  ],
  [
    ['10.0.0.1/h', '10.0.0.2/h|600'],
    ['10.0.0.1', '10.0.0.2'],
  ],
  [
    ['heap-api-7d9f8b6c54-x2k41.pb', 'heap-api-7d9f8b6c54-x2k49.pb|99'],
    ['api-7d9f8b6c54-x2k41', 'api-7d9f8b6c54-x2k49'],
  ],
])('the captures %j are %j', (patterns, names) =>
  expect(labels(singles(...patterns))).toEqual(names),
);

// The names follow each tool's source: command/debug in Consul and Vault, pkg/cli/zip_per_node.go in
// CockroachDB, and getProfileData in MinIO.
describe('support bundles', () => {
  const consul = (start: string, delay = 0) =>
    ['heap', 'goroutine'].map(
      (kind) => `consul-debug-${start}/2026-03-02T09-0#-00-0700/${kind}.prof|${delay}`,
    );

  it('consul debug is one agent, and two at once are two', () => {
    expect(labels(series(...consul('2026-03-02T09-00-00-0700')))).toEqual(['']);
    const second = '2026-03-02T09-00-04-0700';
    expect(
      labels(series(...consul('2026-03-02T09-00-00-0700'), ...consul(second, 4))),
    ).toHaveLength(2);
    expect(labels(series(...consul('2026-03-02T09-00-00-0700'), ...consul(second, 900)))).toEqual([
      '',
    ]);
  });

  it('vault debug is one server', () => {
    const files = ['heap.prof', 'allocs.prof', 'goroutine.prof', 'goroutines.txt'];
    const paths = files.map(
      (name) => `vault-debug-2026-03-02T09-00-00Z/2026-03-02T09-0#-00Z/${name}`,
    );
    expect(labels(series(...paths))).toEqual(['']);
  });

  it('cockroach debug zip has an instance for each node, with the profiles that it had saved', () => {
    const node = (id: number) =>
      singles(
        `debug/nodes/${id}/heap.pprof|${1000 + 90 * id}`,
        `debug/nodes/${id}/stacks.txt|${1000 + 90 * id}`,
        `debug/nodes/${id}/stacks_with_labels.txt|${1000 + 90 * id}`,
        `debug/nodes/${id}/heapprof/memprof.2026-03-02T08_10_00.543.126469048.pprof|980`,
        `debug/nodes/${id}/heapprof/memprof.2026-03-02T08_10_10.021.326469048.pprof|990`,
        `debug/nodes/${id}/goroutines/goroutine_dump.2026-03-02T08_10_00.498.double_since_last_dump.000001137.txt.gz|980`,
        `debug/nodes/${id}/goroutines/goroutine_dump.2026-03-02T08_10_10.002.num_exceed_threshold.000002400.txt.gz|990`,
      );
    const files = [1, 2, 10].flatMap(node);
    const inDatedZip = files.map((file) => ({ ...file, path: `debug-20260302.zip/${file.path}` }));
    for (const each of [files, inDatedZip])
      expect(labels(each)).toEqual(['nodes/1', 'nodes/2', 'nodes/10']);
  });

  it.each([[['minio1:9000', 'minio2:9000']], [['127.0.0.1:9001', '127.0.0.1:9002']]])(
    "MinIO's archive has an instance for each of %j",
    (hosts) => {
      const ends = [
        'mem-before.pprof',
        'mem.pprof|60',
        'goroutines-before.txt|60',
        'goroutines-before,debug=2.txt|60',
        'goroutines.txt|60',
      ];
      const paths = hosts.flatMap((host) =>
        ends.map((end) => `profile.zip/profile-${host}-${end}`),
      );
      expect(labels(singles(...paths))).toEqual(hosts);
    },
  );
});

it.each([
  [['x/heap-1', 'x/heap-2'], 'elsewhere/after.json', ''],
  [['pod-1/heap-1', 'pod-2/heap-1'], 'pod-2/who.json', 'pod-2'],
  [['api-pod-1-heap', 'api-pod-2-heap'], 'api-pod-1-holders.json', 'api-pod-1'],
  [['blue/heap-1', 'green/heap-1'], 'captures/green/holders-1.json', 'green'],
  [['pod-1/heap-1', 'pod-2/heap-1'], 'holders.json', ''],
])('beside %j, the holders in %s are of the instance "%s"', (paths, path, instance) => {
  const heaps = singles(...paths);
  const placed = inferInstances([...heaps, { path, kind: 'holders', form: 'holders', at: 0 }]);
  expect(placed).toEqual([...inferInstances(heaps), { instance }]);
});

it('places every snapshot of any batch, an empty one too', () => {
  const part = fc.constantFrom(
    '',
    'heap',
    'pod-1',
    'nodes',
    '2',
    'v1',
    'before',
    'a',
    '2026-03-02',
    '.',
  );
  const file = fc.tuple(fc.array(part, { maxLength: 4 }), fc.nat(100));
  fc.assert(
    fc.property(fc.array(file, { maxLength: 6 }), (files) => {
      const placed = inferInstances(files.map(([parts, at]) => located(parts.join('/'), at)));
      expect(placed.map(({ instance }) => typeof instance)).toEqual(files.map(() => 'string'));
    }),
    { seed: 1, numRuns: 500, examples: [[[]]] },
  );
});

it('takes many numbered files for a series, and many numbered folders for a fleet', () => {
  const twenty = (pattern: string) =>
    singles(...Array.from({ length: 20 }, (_, i) => `${pattern.replace('#', `${i}`)}|${5 * i}`));
  expect([labels(twenty('api-#-heap.pb')).length, labels(twenty('api-#/heap.pb')).length]).toEqual([
    1, 20,
  ]);
});

it.each([
  [
    ['metrics-api/#', 'new-york/#'],
    ['metrics-api', 'new-york'],
  ],
  [
    ['heap-a/#', 'goroutine-a/#', 'heap-b/#', 'goroutine-b/#'],
    ['a', 'b'],
  ],
  [
    ['v1/pod-1/#', 'v1/pod-2/#', 'v2/pod-1/#|600'],
    ['pod-1@v1', 'pod-2@v1', 'pod-1@v2'],
  ],
])('names %j as %j', (patterns, names) => expect(labels(series(...patterns))).toEqual(names));

it('leaves an archive of several instances to the server', () => {
  const archive = singles('all.zip/pod-1/heap', 'all.zip/pod-2/heap');
  const placed = placeFiles([archive, singles('pod-3-heap.pb'), []]);
  expect(placed.map(({ instance }) => instance)).toEqual([undefined, 'pod-3', undefined]);
});

it.each([
  [['heap_before.txt', 'heap.txt', 'heap_after.txt']],
  [['before-after/dump-2.txt', 'before-after/dump-10.txt']],
  [['start/heap', 'end/heap']],
])('%j is the order of capture', (names) => {
  expect(names.toReversed().sort(compareCaptureNames)).toEqual(names);
});
