import { describe, expect, it } from 'vitest';
import { adviceOf, briefAdvice, CAUSES, leadSentence } from '@/lib/advice';
import { describeReport } from '@/lib/cli/text/report-text';
import { analyze } from '@/lib/detect/analyze';
import { libraryOf } from '@/lib/detect/explain/known-stacks';
import { diagnose, type GrowingSite } from '@/lib/detect/explain/patterns';
import { digest } from '@/lib/detect/input/digest';
import { readInput } from '@/lib/formats/read';
import type { FindingKind } from '@/lib/model/report';
import { figures, frame, MIB, profiles, type Row } from './build';

const site = (kind: FindingKind, ...stacks: [frames: string[], gain: number][]): GrowingSite => ({
  kind,
  stacks: stacks.map(([frames, gain], source) => ({
    kind,
    frames: frames.map(frame),
    objectBytes: 64,
    source,
    gain,
  })),
});
const goroutines = (...stack: string[]) => diagnose([site('goroutine', [stack, 100])]);
const runOf = (digests: ReturnType<typeof profiles>) => ({
  instance: '',
  version: null,
  restart: null,
  digests,
});
const piling = (stack: string[], ...others: Row[]) =>
  profiles('goroutine', (i) => [[stack, 5 * i], ...others]);

describe('what was seen', () => {
  it.each([
    ['runtime.selectgo', 'Goroutines waiting in a select'],
    ['sync.(*Cond).Wait', 'Goroutines waiting on a Cond'],
    ['runtime.chanrecv', 'Goroutines blocked receiving from a channel'],
    ['runtime.cgocall', 'Goroutines in a system call or C function'],
    // As in the debug=1 text, which leaves out the runtime's frames.
    ['main.wait', 'Goroutines held up'],
    ['net/http.(*Server).Shutdown', 'Goroutines waiting in http.(*Server).Shutdown'],
  ])('is the title for %s, and no cause is', (wait, title) => {
    expect(goroutines(wait, 'main.f').title).toBe(title);
  });

  it('comes before the causes, which are marked as unproved', () => {
    const report = analyze(piling(['runtime.selectgo', 'main.watch.func1 watch.go:9']));
    expect(describeReport(report, { color: false, width: 200 })).toMatch(
      /Seen .*not show the cases.*Look at +main\.watch .*do not show which.*1\. The code that starts these/s,
    );
    expect(briefAdvice(adviceOf(report.findings[0]))).toMatch(/^main\.watch .* Possible cause 1: /);
  });

  it('proves a cause only for a nil channel', () => {
    const proved = Object.entries(CAUSES).filter(([, { isProved }]) => isProved);
    expect(proved.map(([id]) => id)).toEqual(['nil-channel']);
  });

  it('may be missing from a stored finding, which still gets advice', () => {
    const advice = adviceOf({
      kind: 'goroutine',
      site: null,
      pattern: 'blocked-send',
      candidates: [],
    });
    expect(advice).toMatchObject({ seen: [], leads: [], causes: [{ id: 'blocked-send' }] });
  });
});

describe('causes', () => {
  it('of a select begin with whoever should cancel', () => {
    expect(goroutines('runtime.selectgo', 'main.f')).toMatchObject({
      pattern: 'select-no-exit',
      candidates: ['not-stopped', 'select-no-exit', 'endless-loop', 'unbounded-spawn'],
    });
  });

  it('of a receive leave out closing the channel, where the function made a ticker', () => {
    const heap = profiles('heap', () => [[['time.NewTicker', 'time.Tick', 'main.poll'], MIB / 2]]);
    const { findings } = analyze([...piling(['runtime.chanrecv', 'main.poll']), ...heap]);
    expect(findings).toMatchObject([{ pattern: 'endless-loop', candidates: [] }]);
  });

  it("of an errgroup's wait leave out a missed Done", () => {
    const wait = ['sync.(*WaitGroup).Wait', 'golang.org/x/sync/errgroup.(*Group).Wait', 'main.f'];
    expect(goroutines(...wait).candidates).toEqual(['worker-stuck', 'unbounded-spawn']);
  });

  it("of a library's select are in how it is called, and not in its cases", () => {
    const wait = ['runtime.selectgo', 'golang.org/x/time/rate.(*Limiter).Wait', 'main.f'];
    expect(goroutines(...wait)).toMatchObject({
      title: 'Goroutines waiting in rate.(*Limiter).Wait',
      candidates: ['not-stopped', 'call-without-deadline', 'unbounded-spawn'],
    });
  });

  it('of what a callback allocates are not those of its caller', () => {
    const stack = ['a.io/lib.copy a.io/lib@v1.0.0/x.go:1', 'sync.(*Map).Range', 'main.f'];
    expect(diagnose([site('heap', [stack, MIB])]).pattern).toBe('retained-objects');
  });

  it('of a handler are not those of the server above it', () => {
    const stack = ['net/http.(*connReader).Read', 'io.Copy', 'net/http.serverHandler.ServeHTTP'];
    expect(goroutines(...stack, 'net/http.(*conn).serve').knownStack).toBeUndefined();
  });

  it('of rows that the program scans and keeps are not an unclosed Rows', () => {
    const scan = ['database/sql.convertAssignRows', 'database/sql.(*Rows).Scan', 'main.load'];
    expect(diagnose([site('heap', [scan, MIB])]).pattern).toBe('retained-objects');
  });

  it('of a leak over many lines do not come from one small line', () => {
    const timer = ['time.NewTimer', 'main.a', 'main.scrape'];
    const spread = (timers: number) =>
      diagnose([site('heap', [['main.b', 'main.scrape'], 60 * MIB], [timer, timers * MIB])]);
    expect(spread(2).candidates).not.toContain('timer-pileup');
    expect(spread(20).title).toBe('Objects that stay in memory');
    expect(spread(20).candidates[0]).toBe('timer-pileup');
  });

  it('of Go objects that grow with native memory begin with finalizers', () => {
    const both = [site('native'), site('heap', [['main.newTree'], MIB])];
    for (const cause of [both, both.toReversed()])
      expect(diagnose(cause).candidates.slice(0, 2)).toEqual(['finalizer', 'c-memory-not-freed']);
  });

  it.each([
    [{ anonymous: 9, mapped: 0 }, ['c-memory-not-freed']],
    [{ anonymous: 0, mapped: 9 }, ['mapped-file']],
    [{ anonymous: 5, mapped: 4 }, ['c-memory-not-freed', 'mapped-file']],
  ])('of resident memory follow its split: %j', ({ anonymous, mapped }, candidates) => {
    const run = runOf(
      figures((i) => ({ rss_anon_bytes: anonymous * i, rss_file_bytes: mapped * i })),
    );
    expect(diagnose([site('native')], run).candidates).toEqual(candidates);
  });
});

describe('timers', () => {
  it.each([
    ['time.NewTicker', 'go1.22.4', ['ticker-not-stopped']],
    [
      'time.NewTicker',
      'go1.23.0',
      ['ticker-not-stopped', 'old-timer-rules', 'timer-still-referenced'],
    ],
    [
      'time.NewTicker',
      undefined,
      ['ticker-not-stopped', 'old-timer-rules', 'timer-still-referenced'],
    ],
    ['time.NewTicker', 'go1.27.0', ['timer-still-referenced']],
    ['time.After', 'go1.22.4', []],
    ['time.AfterFunc', 'go1.22.4', ['afterfunc-not-stopped']],
    ['time.AfterFunc', 'go1.27.0', ['afterfunc-not-stopped']],
  ])('from %s in %s', (call, goVersion, candidates) => {
    const run = runOf(figures(() => ({}), { info: { goVersion } }));
    const diagnosis = diagnose([site('heap', [['time.newTimer', call, 'main.f'], MIB])], run);
    expect(diagnosis).toMatchObject({ pattern: 'timer-pileup', candidates });
  });
});

describe('waits in a dump', () => {
  async function judge(pile: string, main: string) {
    const cond = 'sync.(*Cond).Wait()\n\t/usr/local/go/src/sync/cond.go:71 +0x1d\n';
    const waiter = (id: number) =>
      `goroutine ${id} [sync.Cond.Wait${pile}]:\n${cond}main.pop()\n\t/app/q.go:7 +0x1d\ncreated by main.open\n\t/app/q.go:3 +0x2a\n`;
    const text = [
      `goroutine 1 [select${main}]:\nmain.main()\n\t/app/main.go:9 +0x1d\n`,
      ...Array.from({ length: 400 }, (_, i) => waiter(i + 2)),
    ];
    const { files } = await readInput(Buffer.from(text.join('\n')));
    return analyze([digest(files[0].snapshots[0], { id: 'dump', at: 0 })]).findings[0];
  }

  it('are stated, with the creator as the first lead', async () => {
    const finding = await judge(', 90 minutes', ', 95 minutes');
    expect(finding.seen!.join()).toContain('1 h 30 min');
    expect(finding.leads!.map(leadSentence)).toEqual([
      'main.open (app/q.go:3) starts these goroutines.',
    ]);
    expect(finding.candidates).toContain('cond-never-signalled');
  });

  it('of under a minute rule out "never signalled", in a process that is older', async () => {
    const { pattern, candidates } = await judge('', ', 95 minutes');
    expect([pattern, ...candidates]).not.toContain('cond-never-signalled');
  });

  it('of under a minute settle nothing, where no goroutine has waited longer', async () => {
    const finding = await judge('', '');
    expect(finding.seen!.join()).toContain('does not prove that these are stuck');
    expect(finding.candidates).toContain('cond-never-signalled');
  });

  it('on a nil channel are stuck, however short', async () => {
    const text = 'goroutine 7 [chan receive (nil chan)]:\nmain.wait()\n\t/app/w.go:4 +0x1d\n';
    const { files } = await readInput(Buffer.from(text));
    const [finding] = analyze([digest(files[0].snapshots[0], { id: 'dump', at: 0 })]).findings;
    expect(finding.seen).toEqual(['These goroutines are blocked on a nil channel.']);
  });
});

describe('leads', () => {
  it('name the own caller and the module in a Debian build', () => {
    const at = (path: string, name: string) => `${path}.${name} ${path}/x.go:5`;
    const stack = [
      'runtime.chansend',
      at('github.com/b/bus', 'Send'),
      at('github.com/a/app/api', 'Post'),
    ];
    const [finding] = analyze(
      piling(stack, [['main.main github.com/a/app/main.go:1'], 1]),
    ).findings;
    expect(finding).toMatchObject({
      origin: 'dependency',
      module: 'github.com/b/bus',
      ownCaller: { function: 'github.com/a/app/api.Post' },
    });
    expect(finding.leads![0].frame).toEqual(finding.ownCaller);
    expect(adviceOf(finding).aboutDependency).toContain('github.com/b/bus');
  });

  it('pass over the helpers that start goroutines for their callers', () => {
    const stack = [
      'runtime.chansend',
      'shop.sync.func1',
      'golang.org/x/sync/errgroup.(*Group).Go.func1',
    ];
    const { leads } = goroutines(...stack);
    expect(leads).toMatchObject([{ frame: { function: 'shop.sync' } }]);
  });

  it('pass over own code that only wraps the wait', () => {
    const stack = [
      'internal/poll.(*FD).Read',
      'shop.(*counter).Read',
      'shop.load',
      'net/http.(*conn).serve',
    ];
    expect(goroutines(...stack).leads).toEqual([]);
  });

  it("find the own caller of a library's starter in other stacks, if there is only one", () => {
    const at = (name: string) => `a.io/db.${name} a.io/db@v1.0.0/x.go:5`;
    const leadsWith = (...callers: string[]) => {
      const calls = callers.map((caller): Row => [[at('Watch'), caller], 1]);
      const { findings } = analyze(piling(['runtime.selectgo', at('Watch.func1')], ...calls));
      return findings[0].leads!.map((lead) => lead.frame.function);
    };
    expect(leadsWith('shop.poll')).toEqual(['a.io/db.Watch', 'shop.poll']);
    expect(leadsWith('shop.poll', 'shop.list')).toEqual(['a.io/db.Watch']);
  });

  it('name the library that the allocating code also hands memory to', () => {
    const submit = 'a.io/pool.Submit a.io/pool@v1.0.0/pool.go:5';
    const leadsWith = (caller: string) =>
      analyze(
        profiles('heap', (i) => [
          [['shop.read', 'shop.handle'], 2 * i * MIB],
          [[submit, caller], MIB],
        ]),
      ).findings[0].leads!.map(leadSentence);
    expect(leadsWith('shop.handle')).toEqual([expect.stringContaining('calls pool.Submit')]);
    expect(leadsWith('shop.other')).toEqual([]);
  });

  it('do not say that a handler starts its goroutine', () => {
    const stack = ['runtime.chansend', 'shop.routes.func1', 'net/http.(*conn).serve'];
    expect(goroutines(...stack).leads).toEqual([]);
  });

  it('find the call that singleflight callers wait for', () => {
    const group = 'golang.org/x/sync/singleflight.(*Group)';
    const inFlight: Row = [
      ['time.Sleep', 'shop.fetch', `${group}.doCall`, `${group}.Do`, 'shop.load'],
      1,
    ];
    const { findings } = analyze(
      piling(['sync.(*WaitGroup).Wait', `${group}.Do`, 'shop.load'], inFlight),
    );
    expect(findings[0].leads!.at(-1)!.frame.function).toBe('shop.fetch');
  });
});

it.each([
  [
    ['bufio.NewReaderSize', 'golang.org/x/net/http2.NewFramer', 'google.golang.org/grpc.Dial'],
    'grpc',
  ],
  [['github.com/jackc/pgx/v5.Connect', 'database/sql.(*DB).conn', 'main.f'], 'sql'],
  [['net/http/internal/http2.(*serverConn).serve', 'net/http.(*conn).serve'], 'http2'],
  [['main.handle', 'net/http.HandlerFunc.ServeHTTP', 'net/http.(*conn).serve'], undefined],
  [['a.io/codec.Decode', 'google.golang.org/grpc.recv', 'main.f'], undefined],
])('the library of %j is %s', (stack, library) =>
  expect(libraryOf(stack.map(frame))).toBe(library),
);
