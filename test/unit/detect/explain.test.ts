import { describe, expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { digest } from '@/lib/detect/input/digest';
import { readInput } from '@/lib/formats/read';
import { MIB, profiles, type Row } from './build';

const goroutines = (...stacks: string[][]) =>
  profiles('goroutine', (i) => stacks.map((stack): Row => [stack, 5 * i]));
const heap = (...stacks: string[][]) =>
  profiles('heap', (i) => stacks.map((stack): Row => [stack, 2 * i * MIB]));
const READ_LOOP = 'net/http.(*persistConn).readLoop';
const WRITE_LOOP = ['runtime.selectgo', 'net/http.(*persistConn).writeLoop'];

describe('patterns', () => {
  it.each([
    [
      'blocked-send',
      ['runtime.gopark', 'runtime.chansend chan.go:283', 'runtime.chansend1 chan.go:161', 'main.f'],
    ],
    [
      'nil-channel',
      ['runtime.gopark', 'runtime.chansend chan.go:181', 'runtime.chansend1 chan.go:161', 'main.f'],
    ],
    [
      'blocked-receive',
      ['runtime.gopark', 'runtime.chanrecv chan.go:667', 'runtime.chanrecv2 chan.go:514', 'main.f'],
    ],
    ['select-no-exit', ['runtime.selectgo', 'main.f']],
    ['endless-loop', ['time.Sleep', 'main.f']],
    ['waitgroup-never-done', ['sync.(*WaitGroup).Wait', 'main.f']],
    ['mutex-never-unlocked', ['internal/sync.(*Mutex).lockSlow', 'sync.(*Mutex).Lock', 'main.f']],
    ['cond-never-signalled', ['sync.(*Cond).Wait', 'main.f']],
    ['io-no-deadline', ['internal/poll.runtime_pollWait', 'net.(*conn).Read', 'main.f']],
    ['body-not-closed', ['runtime.selectgo', READ_LOOP]],
    [
      'transport-per-request',
      ['internal/poll.runtime_pollWait', 'bufio.(*Reader).Peek', READ_LOOP],
    ],
    ['sql-not-closed', ['runtime.selectgo', 'database/sql.(*Rows).awaitDone']],
    ['context-not-cancelled', ['runtime.selectgo', 'context.(*cancelCtx).propagateCancel.func2']],
    ['unbounded-spawn', ['runtime.asyncPreempt', 'main.f']],
    ['stuck-goroutines', ['main.f']],
  ])('names %s in goroutines', (pattern, stack) => {
    expect(analyze(goroutines(stack)).findings).toMatchObject([{ pattern }]);
  });

  it.each([
    ['timer-pileup', ['time.NewTimer', 'time.After', 'main.f']],
    ['context-not-cancelled', ['time.AfterFunc', 'context.WithDeadlineCause', 'main.f']],
    ['defer-in-loop', ['runtime.newdefer', 'main.f']],
    ['unbounded-map', ['runtime.mapassign_faststr', 'main.f']],
  ])('names %s in the heap', (pattern, stack) => {
    expect(analyze(heap(stack)).findings).toMatchObject([{ pattern }]);
  });

  it('lists candidates where the stack cannot tell', () => {
    const [finding] = analyze(
      profiles('heap', (i) => [[['main.f'], 2 * i * MIB, { objectBytes: 65_536 }]]),
    ).findings;
    expect(finding.pattern).toBe('retained-objects');
    expect(finding.candidates).toEqual(
      expect.arrayContaining(['unbounded-map', 'subslice-retention']),
    );
  });

  it("names a dependency's module, version and caller", () => {
    const site =
      'github.com/prometheus/client_golang/prometheus.newHistogram github.com/prometheus/client_golang@v1.19.0/prometheus/h.go:5';
    expect(analyze(heap([site, 'shop.observe shop/m.go:8'])).findings).toMatchObject([
      {
        pattern: 'label-cardinality',
        module: 'github.com/prometheus/client_golang',
        moduleVersion: 'v1.19.0',
        ownCaller: { line: 8 },
      },
    ]);
  });
});

describe('one cause is one finding', () => {
  const sites = (digests: Parameters<typeof analyze>[0]) =>
    analyze(digests).findings.map(({ site, related }) => [site?.function, related.length]);

  it("folds a connection's loops and buffers", () => {
    const buffers = heap(['bufio.NewReaderSize', 'net/http.(*Transport).dialConn']);
    expect(sites([...goroutines(WRITE_LOOP, ['runtime.selectgo', READ_LOOP]), ...buffers])).toEqual(
      [[READ_LOOP, 2]],
    );
  });

  it('points to the caller behind unclosed bodies, from a few heap samples', () => {
    const requests = profiles('heap', (i) => [
      [['net/http.NewRequest', 'main.probe app.go:4'], (Math.floor(i / 8) * MIB) / 2],
      [['net/http.NewRequest', 'main.tidy'], 20 * MIB],
    ]);
    const { findings } = analyze([...goroutines(['runtime.selectgo', READ_LOOP]), ...requests]);
    expect(findings).toHaveLength(1);
    expect(findings[0].leads).toMatchObject([{ frame: { function: 'main.probe', line: 4 } }]);
  });

  it('folds the heap that goroutines hold', () => {
    const held = heap(['main.startJob'], ['runtime.malg', 'runtime.newproc1']);
    expect(sites([...goroutines(['runtime.chanrecv', 'main.startJob.func1']), ...held])).toEqual([
      ['main.startJob.func1', 2],
    ]);
  });

  it('blames the stuck worker, not the WaitGroup that waits for it', () => {
    const digests = goroutines(
      ['sync.(*WaitGroup).Wait', 'main.fanOut'],
      ['runtime.chansend', 'main.fanOut.func1'],
    );
    expect(sites(digests)).toEqual([['main.fanOut.func1', 1]]);
  });

  it('keeps separate leaks apart, though their rates and callers are the same', () => {
    const callers = ['main.times lab.go:3', 'main.serve'];
    const digests = [
      ...heap(
        ['main.a', ...callers, 'main.main lab.go:1'],
        ['main.b', ...callers, 'main.main lab.go:2'],
      ),
      ...goroutines(['runtime.chansend', 'main.c'], ['runtime.chansend', 'main.d']),
    ];
    expect(sites(digests)).toEqual(['a', 'b', 'c', 'd'].map((name) => [`main.${name}`, 0]));
  });
});

describe('one dump', () => {
  async function judgeDump(...groups: [count: number, header: string, name: string][]) {
    let id = 0;
    const text = groups.flatMap(([count, header, name]) =>
      Array.from(
        { length: count },
        () =>
          `goroutine ${++id} [${header}]:\n${name}()\n\t/go/src/a.go:7 +0x1d\ncreated by main.start\n\t/app/a.go:3 +0x2a\n`,
      ),
    );
    const { files } = await readInput(Buffer.from(text.join('\n')));
    return analyze([digest(files[0].snapshots[0], { id: 'dump', at: 0 })]);
  }

  it('gives suspects from pile-ups, long waits and nil channels', async () => {
    const report = await judgeDump(
      [5, 'chan send, 90 minutes', 'main.old'],
      [1, 'chan receive (nil chan)', 'main.never'],
      [8, 'chan receive, 90 minutes', 'main.worker'],
      [400, 'select', 'main.pile'],
    );
    expect(report.verdict).toBe('suspect');
    expect(report.findings.map(({ site }) => site?.function)).toEqual([
      'main.pile',
      'main.old',
      'main.never',
    ]);
    expect(report.findings[2]).toMatchObject({ pattern: 'nil-channel', ratePerHour: null });
  });

  it('is a leak outright where the runtime says so, at the creator of a library goroutine', async () => {
    const report = await judgeDump(
      [1, 'chan send (leaked)', 'io.Copy'],
      [3, 'select', 'main.fine'],
    );
    expect(report.findings).toMatchObject([
      { verdict: 'leak', site: { function: 'main.start' }, amount: 1 },
    ]);
  });

  it('counts all of a goroutineleak profile as leaked', () => {
    const digests = profiles('goroutineleak', () => [[['runtime.chansend', 'main.f'], 2]], {
      length: 1,
    });
    expect(analyze(digests).verdict).toBe('leak');
  });
});
