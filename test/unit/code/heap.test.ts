import { describe, expect, it } from 'vitest';
import { sharpened } from './go-program';

const TYPES = `
  type item struct{ id string; body []byte; next *item }
  func (i *item) onChange() {}
  type server struct {
    byID map[string]*item
    log []*item
    heads map[string][]byte
    hooks []func()
    any sync.Map
    queue *list.List
    head *item
    ring [64]*item
    backlog chan *item
    kept *store.Table
  }
  func open() *server { return &server{backlog: make(chan *item, 1_000_000)} }
  func load() *item {
    body := make([]byte, 8192) // 0 load
    return &item{body: body}
  }`;
const storing = (statement: string, more = {}) =>
  sharpened(
    'heap',
    [],
    `${TYPES}
    func (s *server) handle(id string) {
      it := load() // 1 (*server).handle
      ${statement}
    }`,
    more,
  );

describe('an allocated value is followed up the stack', () => {
  it.each([
    [
      's.byID[id] = it',
      'unbounded-map',
      'inserted into the map `s.byID` in `(*server).handle`. Nothing deletes from `s.byID`.',
    ],
    ['s.any.Store(id, it)', 'unbounded-map', 'Nothing deletes from `s.any`'],
    ['s.log = append(s.log, it)', 'growing-slice', 'Nothing shortens or replaces `s.log`'],
    [
      's.heads[id] = it.body[:16]',
      'subslice-retention',
      '`it.body[:16]` takes a part of this memory',
    ],
    [
      's.hooks = append(s.hooks, it.onChange)',
      'listener-not-removed',
      'The method value `it.onChange`',
    ],
    [
      's.hooks = append(s.hooks, func() { print(it.id) })',
      'listener-not-removed',
      'A function literal refers',
    ],
    ['s.queue.PushBack(it)', 'growing-list', 'linked into `s.queue`'],
    ['s.head = &item{body: it.body, next: s.head}', 'growing-list', 'linked into `s.head`'],
    ['s.backlog <- it', 'growing-list', 'Nothing receives from `s.backlog`'],
    ['s.ring[len(id)] = it', 'stale-slot', 'Nothing clears a slot'],
    ['for { defer it.onChange() }', 'defer-in-loop', 'from inside a loop'],
    [
      'runtime.SetFinalizer(it, func(*item) { print(it.id) })',
      'finalizer',
      'The finalizer itself refers to `it`',
    ],
    [
      'batch := map[int]*item{}; batch[0] = it; s.log = append(s.log, batch[0]); s.any.Store(id, batch)',
      'unbounded-map',
      '`s.any`',
    ],
  ])('to %s', async (statement, pattern, fact) => {
    const { finding, said, causes } = await storing(statement);
    expect(finding.pattern).toBe(pattern);
    expect(said).toContain(fact);
    expect(causes.length).toBeLessThanOrEqual(2);
  });

  it('into a package that is imported', async () => {
    const store =
      'type Table struct{ rows map[int]any }\n func (t *Table) Put(v any) { t.rows[len(t.rows)] = v }';
    const read = await storing('s.kept.Put(it)', { store });
    expect(read.finding.pattern).toBe('unbounded-map');
    expect(read.finding.code!.map(({ frame }) => frame?.file)).toContain(
      'example.com/app/store/store.go',
    );
    const unread = await storing('s.kept.Put(it)');
    expect(unread.finding.pattern).toBe('retained-objects');
    expect(unread.said).toContain('`s.kept.Put`, whose source Leakscope did not read');
  });

  it('and a delete in another file is found under another name', async () => {
    const sibling =
      'func drop(m map[string]*item, k string) { delete(m, k) }\n func (s *server) evict() { drop(s.byID, "") }';
    const { said } = await storing('s.byID[id] = it', { sibling });
    expect(said).toContain('Entries are deleted in `drop`');
    expect(said).not.toContain('Nothing deletes');
  });

  it.each([
    'seen := map[string]*item{}; seen[id] = it',
    's.heads[id] = append([]byte(nil), it.body...)',
    's.byID[string(it.body)] = nil',
  ])('and not to %s', async (statement) => {
    const { before, finding } = await storing(statement);
    expect(finding).toBe(before);
  });
});

describe('what is known from elsewhere', () => {
  it('outranks the code, where it is a capture', async () => {
    const finding = {
      pattern: 'growing-slice',
      candidates: [],
      holder: { path: 'main.server.log[]', guess: false },
    };
    const { causes, said } = await storing('s.byID[id] = it; s.log = append(s.log, it)', {
      finding,
    });
    expect(causes).toEqual(['growing-slice']);
    expect(said).toContain('appended to `s.log`');
    expect(said).not.toContain('byID');
  });

  it("outranks the code, where it is a library's known stack", async () => {
    const finding = { pattern: 'label-cardinality', candidates: [] };
    expect((await storing('s.byID[id] = it', { finding })).causes).toEqual(['label-cardinality']);
  });
});

it('does not blame a slice that each message has of its own', async () => {
  const { finding, said } = await sharpened(
    'heap',
    [],
    `
    type message struct{ tags []string }
    func Tag(m *message) {
      m.tags = append(m.tags, "seen") // 0 Tag
    }`,
  );
  expect(said).toContain('`m.tags` may be one of many');
  expect(finding.pattern).toBe('retained-objects');
});

it.each([
  ['ctx, _ = context.WithCancel(ctx)', 'context-chain'],
  ['child, _ := context.WithCancel(ctx)', 'context-not-cancelled'],
  ['child, end := context.WithCancel(ctx); defer end(); <-child.Done()', 'defer-in-loop'],
])('tells what keeps the context of %s', async (statement, cause) => {
  const { causes } = await sharpened(
    'heap',
    ['context.WithCancel'],
    `
    func serve(ctx context.Context) {
      for {
        ${statement} // 0 serve
      }
    }`,
  );
  expect(causes).toEqual([cause]);
});

it('follows what a decoder fills in', async () => {
  const { finding, said } = await sharpened(
    'heap',
    ['encoding/json.Unmarshal'],
    `
    type order struct{ id string }
    var orders = map[string]*order{}
    func save(data []byte) {
      var o order
      json.Unmarshal(data, &o) // 0 save
      orders[o.id] = &o
    }`,
  );
  expect(finding.pattern).toBe('unbounded-map');
  expect(said).toContain('Nothing deletes from `orders`');
});
