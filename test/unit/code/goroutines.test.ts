import { describe, expect, it } from 'vitest';
import { sharpened } from './go-program';

const [SELECT, SEND, RECEIVE] = [
  ['runtime.selectgo'],
  ['runtime.chansend1'],
  ['runtime.chanrecv1'],
];
const waiting = (beneath: string[], code: string, more = {}) =>
  sharpened('goroutine', beneath, code, more);

describe('a channel', () => {
  it('is named, with its buffer and the receiver that can leave', async () => {
    const { said, causes, finding, lines } = await waiting(
      SEND,
      `
      func first(ctx context.Context) int {
        answers := make(chan int)
        go func() {
          answers <- 1 // 0 first.func1
        }()
        select {
        case n := <-answers:
          return n
        case <-ctx.Done():
          return 0
        }
      }`,
    );
    expect(said).toContain('`answers` is made in `first`, with no buffer.');
    expect(said).toContain(
      'Its only receiver is in `first`, in a select that can take `<-ctx.Done()` instead.',
    );
    expect(causes[0]).toBe('blocked-send');
    expect(finding.code!.map(({ frame }) => lines[frame!.line - 1].trim().slice(0, 10))).toEqual([
      'answers <-',
      'answers :=',
      'case n := ',
      'go func() ',
    ]);
  });

  it('is not confused with a field of the same name in another type', async () => {
    const { said } = await waiting(
      RECEIVE,
      `
      type pool struct{ jobs chan int }
      type batch struct{ jobs chan int }
      func (b *batch) end() { close(b.jobs) }
      func (p *pool) Close() {}
      func open() { p := &pool{make(chan int, 8)}; go p.work() }
      func (p *pool) work() {
        for range p.jobs { // 0 (*pool).work
        }
      }`,
    );
    expect(said).toContain('with a buffer of 8. Nothing sends on it or closes it.');
    expect(said).toContain('`(*pool).Close`, which does not close `p.jobs`');
  });

  it('is followed through a list of subscribers, in another file', async () => {
    const code = `
      func follow(h *hub) {
        inbox := make(chan int)
        h.all = append(h.all, inbox)
        <-inbox // 0 follow
      }`;
    const sibling = `
      type hub struct{ all []chan int }
      func (h *hub) shutdown() { for _, each := range h.all { close(each) } }`;
    const { said } = await waiting(RECEIVE, code, { sibling });
    expect(said).toContain('`inbox` is closed in `(*hub).shutdown`. Nothing calls `shutdown`.');
  });

  it('is not said to be unused once it has gone to code that was not read', async () => {
    const { said } = await waiting(
      RECEIVE,
      `
      func wait() {
        c := make(chan int)
        store.Notify(c)
        <-c // 0 wait
      }`,
    );
    expect(said).toContain(
      'But `wait` passes it to `store.Notify`, whose source Leakscope did not read.',
    );
  });

  it('of a ticker is told from one that can be closed, even in a field', async () => {
    const { said, causes } = await waiting(
      RECEIVE,
      `
      type poller struct{ beat <-chan time.Time }
      func start() { t := time.NewTicker(1); p := poller{beat: t.C}; go p.run(); t.Stop() }
      func (p poller) run() {
        for range p.beat { // 0 poller.run
          switch { default: break }
        }
      }`,
    );
    expect(said).toContain("a ticker's channel. It cannot be closed");
    expect(said).toContain('has no return or break');
    expect(causes).toEqual(['endless-loop']);
  });
});

describe('a select', () => {
  const watch = `
    func watch(ctx context.Context, in chan int) {
      for {
        select { // 0 watch
        case <-in:
        case <-ctx.Done():
          return
        }
      }
    }`;

  it.each([
    [
      'func serve() { go watch(context.Background(), nil) }',
      'which is never cancelled',
      'not-stopped',
    ],
    [
      'func serve() { c, _ := context.WithCancel(nil); go watch(context.WithValue(c, 1, 2), nil) }',
      'assigned to `_`',
      'context-not-cancelled',
    ],
    [
      'func Serve(c context.Context) { go watch(c, nil) }',
      '`Serve` starts these goroutines with the context that it was given',
      'not-stopped',
    ],
    [
      'func serve(bad bool) { c, end := context.WithCancel(nil); go watch(c, nil)\n if bad { return }\n end() }',
      'The return on line 14 comes before that',
      'context-not-cancelled',
    ],
    [
      'type Feed struct{ end func() }\n func open(f *Feed) { c, end := context.WithCancel(nil); f.end = end; go watch(c, nil) }\n func (f *Feed) Close() { once.Do(f.end) }',
      'called in `(*Feed).Close`. Nothing in package shop calls `Close`',
      'not-stopped',
    ],
    [
      'func serve() { c, end := context.WithTimeout(nil, time.Hour); store.Later(end); go watch(c, nil) }',
      'expires after `time.Hour`',
      'unbounded-spawn',
    ],
  ])('with a cancellation case points to who should cancel: %s', async (starter, fact, cause) => {
    const { said, causes, finding } = await waiting(SELECT, `${watch}\n${starter}`);
    expect(said).toContain('already has a case that ends it: `<-ctx.Done()`');
    expect(said).toContain(fact);
    expect(finding.pattern).toBe(cause);
    expect(causes).not.toContain('select-no-exit');
    expect(finding.seen!.join()).not.toContain('does not show the cases of the select');
  });

  it("names the callers of the Stop that closes its channel, and not those of a ticker's Stop", async () => {
    const { said } = await waiting(
      SELECT,
      `
      type pump struct{ quit chan struct{} }
      func newPump() *pump { return &pump{quit: make(chan struct{})} }
      func (p *pump) Stop() { close(p.quit) }
      func drain(all map[string]*pump) { for _, p := range all { p.Stop() } }
      func (p *pump) run() {
        t := time.NewTicker(1)
        defer t.Stop()
      loop:
        for {
          select { // 0 (*pump).run
          case <-t.C:
          case <-p.quit:
            break loop
          }
        }
      }`,
    );
    expect(said).toContain('`p.quit` is closed in `(*pump).Stop`. `Stop` is called in `drain`.');
  });

  it.each([
    ['case <-a:\n case <-b:', 'No case leaves the loop', 'select-no-exit'],
    ['case <-a:\n case <-time.After(1):', 'No case leaves the loop', 'endless-loop'],
    [
      'case <-a:\n case <-ctx.Done():\n break',
      '`<-ctx.Done()` does not leave the loop',
      'select-no-exit',
    ],
  ])('with no way out says so: %j', async (cases, fact, cause) => {
    const { said, causes } = await waiting(
      SELECT,
      `
      func run(ctx context.Context, a, b chan int) {
        for {
          select { // 0 run
          ${cases}
          }
        }
      }`,
    );
    expect(said).toContain(fact);
    expect(causes).toEqual([cause]);
  });
});

describe('a lock', () => {
  const locking = (other: string) =>
    waiting(
      ['sync.(*Mutex).Lock'],
      `
    type till struct{ sync.Mutex }
    func (t *till) read() {
      t.Lock() // 0 (*till).read
      defer t.Unlock()
    }
    func (t *till) write(bad bool) { t.Lock()\n ${other}\n t.Unlock() }
    func (t *till) leave() { t.Unlock() }`,
    );

  it('shows a return that keeps it, in another method', async () => {
    expect((await locking('if bad { return }')).said).toContain(
      'no unlock comes before its return on line 10, if `bad`',
    );
  });

  it.each(['t.Unlock(); return', 't.leave(); return'])('accepts %s', async (exit) => {
    const { said } = await locking(`if bad { ${exit} }`);
    expect(said).toBe(
      'The goroutines wait to lock `t`. The mutex is also locked in `(*till).write`.',
    );
  });
});

describe('the finding stays as it was', () => {
  it.each([
    ['in another function', 'func other(c chan int) {\n <-c // 0 wait\n}'],
    ['on another kind of wait', 'func wait(c chan int) {\n c <- 1 // 0 wait\n}'],
    ['in code that does not parse', 'func wait(c chan int) {\n <-c // 0 wait\n if ) {\n}'],
  ])('where the line is %s', async (_, code) => {
    const { before, finding } = await waiting(RECEIVE, code);
    expect(finding).toBe(before);
  });

  it('where the code parses and does not compile', async () => {
    const { before, finding } = await waiting(
      ['time.Sleep'],
      'func nap() {\n time.Sleep() // 0 nap\n}',
    );
    expect(finding).toBe(before);
  });

  it('in a cause that a dump has ruled out', async () => {
    const finding = { pattern: 'unbounded-spawn', candidates: [] };
    const { causes } = await waiting(SEND, 'func put(c chan int) {\n c <- 1 // 0 put\n}', {
      finding,
    });
    expect(causes).toEqual(['unbounded-spawn']);
  });
});
