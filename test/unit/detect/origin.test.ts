import { describe, expect, it } from 'vitest';
import { originOf, packageOf, siteOf } from '@/lib/profile/origin';
import { OwnCode } from '@/lib/profile/own-code';
import { frame } from './build';

it.each([
  ['main.(*T).run.func1', 'main'],
  ['net/http.(*conn).serve', 'net/http'],
  ['gopkg.in/yaml%2ev3.Unmarshal', 'gopkg.in/yaml.v3'],
  ['a.io/lru.(*Cache[go.shape.*b.io/c.T]).Add', 'a.io/lru'],
  ['slices.Grow[go.shape.[]a.io/b.T]', 'slices'],
  ['malloc', ''],
])('the package of %s is "%s"', (name, path) => expect(packageOf(name)).toBe(path));

it.each([
  ['runtime.gopark /usr/local/go/src/runtime/proc.go:1', 'runtime'],
  ['panic /opt/go/src/runtime/panic.go:1', 'runtime'],
  ['internal/runtime/maps.newTable internal/runtime/maps/table.go:1', 'runtime'],
  ['main._Cfunc_CString _cgo_gotypes.go:1', 'runtime'],
  ['time.Sleep runtime/time.go:1', 'stdlib'],
  ['runtime/pprof.writeHeap GOROOT/src/runtime/pprof/pprof.go:1', 'stdlib'],
  ['database/sql.Open C:\\Go\\src\\database\\sql\\sql.go:1', 'stdlib'],
  ['vendor/golang.org/x/net/idna.ToASCII vendor/golang.org/x/net/idna/idna.go:1', 'stdlib'],
  [
    'net.Dial /go/pkg/mod/golang.org/toolchain@v0.0.1-go1.22.0.linux-amd64/src/net/dial.go:1',
    'stdlib',
  ],
  ['main.init.OnceFunc.func1 sync/oncefunc.go:1', 'stdlib'],
  ['shop/cart.Add shop/cart/cart.go:1', 'own'],
  ['database/models.Load database/models/load.go:1', 'own'],
  ['log/shipper.Send /home/ann/log/shipper/send.go:1', 'own'],
  ['myapp/store.Get /go/src/myapp/store/get.go:1', 'own'],
  ['a.io/app/external/pay.Charge /src/app/external/pay/pay.go:1', 'own'],
  ['a.io/app/vendor/billing.Pay /app/vendor/billing/pay.go:1', 'own'],
  ['a.io/app/api.F bazel-out/k8-opt/bin/api/api_go_proto_/a.io/app/api/api.pb.go:1', 'own'],
  ['main.main /go/pkg/mod/a.io/tool@v1.0.0/main.go:1', 'own'],
  ['libfoo.so+0x1f /lib/libfoo.so:0', 'native'],
  ['parse_row.cold parse.c:3', 'native'],
])('%s is %s', (text, origin) => expect(originOf(frame(text)).origin).toBe(origin));

it.each([
  [
    'github.com/IBM/sarama.dial /root/go/pkg/mod/github.com/!i!b!m/sarama@v1.4.0/b.go:1',
    'github.com/IBM/sarama',
    'v1.4.0',
  ],
  [
    'github.com/jackc/pgx/v5/pgconn.Connect github.com/jackc/pgx/v5@v5.5.1/pgconn/c.go:1',
    'github.com/jackc/pgx/v5',
    'v5.5.1',
  ],
  ['go.uber.org/zap.New /cache/go.uber.org/zap@v1.27.0/logger.go:1', 'go.uber.org/zap', 'v1.27.0'],
  ['github.com/a/b/c.F /src/app/vendor/github.com/a/b/c/f.go:1', 'github.com/a/b', undefined],
  [
    'a.io/app/vendor/github.com/a/b.F /go/src/a.io/app/vendor/github.com/a/b/f.go:1',
    'github.com/a/b',
    undefined,
  ],
  [
    'google.golang.org/grpc/status.New external/org_golang_google_grpc/status/s.go:1',
    'google.golang.org/grpc',
    undefined,
  ],
  ...[
    'external/gazelle~~go_deps~io_etcd_go_etcd_client_v3/concurrency/s.go',
    'external/gazelle++go_deps+io_etcd_go_etcd_client_v3/concurrency/s.go',
    'bazel-out/k8-opt/bin/external/io_etcd_go_etcd_client_v3/concurrency/s.go',
    'go.etcd.io/etcd/client/v3/concurrency/external/io_etcd_go_etcd_client_v3/concurrency/s.go',
    '../io_etcd_go_etcd_client_v3/concurrency/s.go',
  ].map((file) => [
    `go.etcd.io/etcd/client/v3/concurrency.New ${file}:1`,
    'go.etcd.io/etcd/client/v3',
    undefined,
  ]),
  ['a.io/lru/v2.New /usr/share/gocode/src/a.io/lru/lru.go:1', 'a.io/lru/v2', undefined],
  ['golang.org/x/net/http2.F golang.org/x/net/http2/frame.go:1', 'golang.org/x/net', undefined],
  ['gopkg.in/a/b%2ev2.F /app/vendor/gopkg.in/a/b.v2/f.go:1', 'gopkg.in/a/b.v2', undefined],
  ['a.io/app.init.New.func1 /app/vendor/b.io/pool/pool.go:1', 'b.io/pool', undefined],
])('%s is in a dependency', (text, module, version) => {
  const origin = originOf(frame(text!));
  expect([origin.origin, origin.module, origin.version]).toEqual(['dependency', module, version]);
});

describe('own code, where files are laid out by import path', () => {
  const origins = (root: string, ...packages: string[]) => {
    const frames = packages.map((text) => {
      const [path, folder = path] = text.split(' ');
      return frame(`${path}.main ${root}${folder}/x.go:1`);
    });
    const ownCode = new OwnCode(frames);
    return frames.map((each) => originOf(ownCode.settle(each))).map((at) => at.module ?? at.origin);
  };

  it.each([
    '',
    '/go/src/',
    'C:\\go\\src\\',
    '/build/app-1.2/_build/src/',
    '/build/app-1.2/obj-x86_64-linux-gnu/src/',
    '/usr/share/gocode/src/',
  ])('is the repository of main, under "%s"', (root) => {
    const packages = ['github.com/a/lib/v2/sub', 'github.com/a/app/v2/store', 'b.io/c/d'];
    expect(origins(root, ...packages, 'main github.com/a/app/cmd/app')).toEqual([
      'github.com/a/lib/v2',
      'own',
      'b.io/c',
      'own',
    ]);
  });

  it('may be a common library, if main is in it', () => {
    const packages = ['golang.org/x/tools/cache', 'golang.org/x/net/http2'];
    expect(origins('', ...packages, 'main golang.org/x/tools/gopls')).toEqual([
      'own',
      'golang.org/x/net',
      'own',
    ]);
  });

  it("takes in all of a company's own host", () => {
    expect(origins('', 'corp.example/billing', 'main corp.example/cmd/api')).toEqual([
      'own',
      'own',
    ]);
  });

  it('takes in a whole workspace, where dependencies have versions', () => {
    const packages = ['github.com/a/lib', 'b.io/c b.io/c@v1.0.0', 'main github.com/a/app'];
    expect(origins('', ...packages)).toEqual(['own', 'b.io/c', 'own']);
  });

  it('is unknown without main, unless all the others are common libraries', () => {
    expect(origins('', 'github.com/a/app', 'github.com/b/lib')).toEqual(['unknown', 'unknown']);
    expect(origins('/go/src/', 'github.com/b/lib')).toEqual(['unknown']);
    expect(origins('/go/src/', 'github.com/a/app', 'github.com/lib/pq')).toEqual([
      'own',
      'github.com/lib/pq',
    ]);
  });

  it('is settled again when main turns up', () => {
    const frames = ['github.com/a/app', 'github.com/b/lib'].map((path) =>
      frame(`${path}.F ${path}/x.go:1`),
    );
    const ownCode = new OwnCode(frames);
    expect(ownCode.settle(frames[1]).origin).toBe('unknown');
    frames.push(frame('main.main github.com/a/app/main.go:1'));
    expect(ownCode.settle(frames[1]).origin).toBe('dependency');
  });
});

describe("a goroutine's site", () => {
  const siteIn = (...stack: string[]) => siteOf(stack.map(frame), 'goroutine')?.frame.function;

  it.each([
    [['sync.(*WaitGroup).Wait', 'golang.org/x/sync/singleflight.(*Group).Do']],
    [['a.io/app/vendor/golang.org/x/time/rate.(*Limiter).Wait']],
    [['a.io/util/singleflight.(*Group[go.shape.*a.io/b.T]).Do']],
    [['runtime.selectgo', 'golang.org/x/sync/semaphore.(*Weighted).Acquire']],
    [['net.(*conn).Read', 'a.io/mux.(*Conn).Read', 'bufio.(*Reader).fill']],
    [
      [
        'google.golang.org/grpc/internal/transport.(*recvBufferReader).read',
        'google.golang.org/grpc.(*clientStream).RecvMsg',
        'a.io/trace.(*stream).RecvMsg',
        'a.io/api.(*feedClient).Recv api/feed_grpc.pb.go:9',
      ],
    ],
  ])('is the caller of %j', (waiters) => {
    const callers = ['shop.load', 'golang.org/x/sync/errgroup.(*Group).Go.func1'];
    expect(siteIn(...waiters, ...callers)).toBe('shop.load');
  });

  it('is a Read that waits by itself', () => {
    expect(siteIn('runtime.selectgo', 'a.io/mux.(*Stream).Read', 'shop.load')).toMatch(/Read$/);
  });

  it('is where it started, if every frame only waits', () => {
    const transport = 'google.golang.org/grpc/internal/transport';
    const entry = `${transport}.NewHTTP2Client.func6`;
    expect(siteIn(`${transport}.(*controlBuffer).get`, entry)).toBe(entry);
    const launched = [entry, 'sync.(*WaitGroup).Go.func1'].map(frame);
    expect(siteOf(launched, 'goroutine', frame('sync.(*WaitGroup).Go'))?.frame.function).toBe(
      entry,
    );
  });
});

describe("a stack's site", () => {
  it("is past the allocator, in a stack that is all the runtime's", () => {
    const stack = ['runtime.mallocgc', 'runtime.newobject', 'runtime.malg', 'runtime.newproc1'];
    expect(siteOf(stack.map(frame))?.frame.function).toBe('runtime.malg');
  });

  const loop = ['runtime.gopark', 'net/http.(*persistConn).readLoop', 'runtime.goexit'].map(frame);

  it('is the deepest application frame, with the nearest own caller of a dependency', () => {
    const stack = [
      'strings.Clone',
      'a.io/lru.Add a.io/lru@v1.2.0/lru.go:7',
      'sync.(*Once).Do',
      'shop.put',
      'main.main',
    ];
    expect(siteOf(stack.map(frame))).toMatchObject({
      index: 1,
      module: 'a.io/lru',
      ownCaller: { function: 'shop.put' },
    });
  });

  it('is the creator of a goroutine with no such frame, or else its first function', () => {
    expect(siteOf(loop, 'goroutine', frame('main.dial'))?.frame.function).toBe('main.dial');
    expect(siteOf(loop, 'goroutine')?.frame.function).toBe('net/http.(*persistConn).readLoop');
  });

  it('skips helpers that allocate for their callers', () => {
    const stack = ['bufio.NewReaderSize', 'net/http.(*Transport).dialConn'].map(frame);
    expect(siteOf(stack)?.index).toBe(1);
  });

  it('skips the allocator in a native stack', () => {
    const stack = [
      'prof_backtrace_impl :0',
      '__libc_malloc :0',
      'strdup :0',
      'new_session :0',
      'main :0',
    ];
    expect(siteOf(stack.map(frame), 'native')?.frame.function).toBe('new_session');
  });

  it('is null for an empty stack', () => expect(siteOf([])).toBeNull());
});
