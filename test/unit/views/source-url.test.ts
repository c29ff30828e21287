import { describe, expect, test } from 'vitest';
import { editorUrl, linkMayHaveMoved, sourceUrl } from '@/lib/views/source-url';

const at = (name: string, file: string) => ({ function: name, file, line: 42 });
const MOD = '/root/go/pkg/mod';

describe('sourceUrl', () => {
  test.each([
    [
      'github.com/lib/pq.(*conn).recv',
      `${MOD}/github.com/lib/pq@v1.10.9/conn.go`,
      'github.com/lib/pq/blob/v1.10.9/conn.go#L42',
    ],
    [
      'github.com/jackc/pgx/v5/pgxpool.New',
      'github.com/jackc/pgx/v5@v5.5.0/pgxpool/pool.go',
      'github.com/jackc/pgx/blob/v5.5.0/pgxpool/pool.go#L42',
    ],
    [
      'github.com/IBM/sarama.run',
      `${MOD}/github.com/!i!b!m/sarama@v1.42.1/client.go`,
      'github.com/IBM/sarama/blob/v1.42.1/client.go#L42',
    ],
    [
      'github.com/aws/aws-sdk-go-v2/service/s3.New',
      `${MOD}/github.com/aws/aws-sdk-go-v2/service/s3@v1.47.5/api_client.go`,
      'github.com/aws/aws-sdk-go-v2/blob/service/s3/v1.47.5/service/s3/api_client.go#L42',
    ],
    [
      'golang.org/x/net/http2.run',
      `${MOD}/golang.org/x/net@v0.0.0-20210405180319-a5a99cb37ef4/http2/transport.go`,
      'github.com/golang/net/blob/a5a99cb37ef4/http2/transport.go#L42',
    ],
    [
      'github.com/docker/docker/client.New',
      `${MOD}/github.com/docker/docker@v24.0.7+incompatible/client/client.go`,
      'github.com/docker/docker/blob/v24.0.7/client/client.go#L42',
    ],
    [
      'gopkg.in/yaml%2ev3.Unmarshal',
      `${MOD}/gopkg.in/yaml.v3@v3.0.1/yaml.go`,
      'github.com/go-yaml/yaml/blob/v3.0.1/yaml.go#L42',
    ],
    [
      'gitlab.com/group/sub/lib.Run',
      `${MOD}/gitlab.com/group/sub/lib@v1.2.0/run.go`,
      'gitlab.com/group/sub/lib/-/blob/v1.2.0/run.go#L42',
    ],
    [
      'example.org/lib/sub.Run',
      `${MOD}/example.org/lib@v1.2.0/sub/run.go`,
      'pkg.go.dev/example.org/lib/sub@v1.2.0',
    ],
    [
      'net/http.(*conn).serve',
      '/usr/local/go/src/net/http/server.go',
      'github.com/golang/go/blob/master/src/net/http/server.go#L42',
    ],
    [
      'sync.(*Cond).Wait',
      '/opt/hostedtoolcache/go/1.21.5/x64/src/sync/cond.go',
      'github.com/golang/go/blob/go1.21.5/src/sync/cond.go#L42',
    ],
    [
      'github.com/acme/api/cache.Put',
      '/app/cache/lru.go',
      'github.com/acme/api/blob/HEAD/cache/lru.go#L42',
    ],
    [
      'main.main',
      'github.com/acme/api/cmd/api/main.go',
      'github.com/acme/api/blob/HEAD/cmd/api/main.go#L42',
    ],
  ])('%s', (name, file, url) => {
    expect(sourceUrl(at(name, file))).toBe(`https://${url}`);
  });

  test("the standard library goes to the snapshot's Go release", () => {
    const url = (goVersion: string) =>
      sourceUrl(at('sync.(*Cond).Wait', 'sync/cond.go'), { goVersion });
    expect(url('go1.20')).toContain('/blob/go1.20/src/sync/cond.go');
    expect(url('go1.22')).toContain('/blob/go1.22.0/src/');
    expect(url('go1.24.3 X:boringcrypto')).toContain('/blob/go1.24.3/src/');
  });

  test("own code goes through the service's template", () => {
    const link = (file: string, path = '{path}') =>
      sourceUrl(at('main.run', file), {
        template: `https://git.test/{version}/${path}#L{line}`,
        version: 'v1#2',
      });
    for (const file of [
      '/app/cmd/a b.go',
      'shop/cmd/a b.go',
      '/home/runner/work/api/api/cmd/a b.go',
    ]) {
      expect(link(file)).toBe('https://git.test/v1%232/cmd/a%20b.go#L42');
    }
    expect(link('C:\\ci\\42\\api\\cmd\\a.go', '{path:/api/}')).toBe(
      'https://git.test/v1%232/cmd/a.go#L42',
    );
  });

  test.each([
    ['v1.2.3', 'v1.2.3', false],
    ['2.42.0+ds', 'v2.42.0', true],
    ['v0.0.0-20210405180319-a5a99cb37ef4', 'a5a99cb37ef4', false],
    ['v1.8.0-14-g24147ab-dirty', '24147ab', true],
    ['', 'HEAD', true],
  ])(
    'version "%s" links to %s, and lines may have moved: %s',
    (version, revision, mayHaveMoved) => {
      const frame = at('github.com/acme/api/cache.Put', '/app/cache/lru.go');
      for (const template of [null, 'https://git.test/blob/{version}/{path}']) {
        expect(sourceUrl(frame, { version, template })).toContain(`/blob/${revision}/cache/`);
        expect(linkMayHaveMoved(frame, { version, template })).toBe(mayHaveMoved);
      }
    },
  );

  test('there is no link where it would be a guess, or would run script', () => {
    expect(sourceUrl(at('main.run', '/app/main.go'))).toBeUndefined();
    expect(sourceUrl(at('malloc', 'libc.so.6'))).toBeUndefined();
    expect(sourceUrl(at('main._Cfunc_alloc', '_cgo_gotypes.go'))).toBeUndefined();
    expect(
      sourceUrl(at('main.run', '/app/main.go'), { template: 'javascript:{path}' }),
    ).toBeUndefined();
  });
});

test('an editor opens the file in the checkout', () => {
  const frame = at('main.run', '/app/cmd/main.go');
  expect(editorUrl(frame, { name: 'vscode', checkout: '/home/me/api/' })).toBe(
    'vscode://file/home/me/api/cmd/main.go:42',
  );
  expect(editorUrl(frame, { name: 'goland', checkout: '' })).toBe(
    'goland://open?file=%2Fapp%2Fcmd%2Fmain.go&line=42',
  );
});
