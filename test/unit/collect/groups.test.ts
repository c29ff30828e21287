import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { discoverByFiles } from '@/lib/collect/discovery/files';
import { readGroups } from '@/lib/collect/discovery/groups';
import { readTargetsFile } from '@/lib/collect/discovery/targets-file';
import { scratchDir } from '../../support/server';

function file(extension: string, text: string) {
  const path = join(scratchDir(), `sd.${extension}`);
  writeFileSync(path, text);
  return path;
}

test("labels name a group's service, instance and version", () => {
  const document = [
    { targets: ['10.0.0.1:6060'], labels: { job: 'pods', app: 'api', pod: 'api-0', version: '2' } },
    { targets: ['10.0.0.2:6060', '[fd12::1]:6060'], labels: { job: 'db', __scheme__: 'https' } },
    { targets: null },
  ];
  expect(readGroups(document, {}).found).toEqual([
    { service: 'api', url: 'http://10.0.0.1:6060', instance: 'api-0', options: { version: '2' } },
    { service: 'db', url: 'https://10.0.0.2:6060', instance: '10.0.0.2:6060', options: {} },
    { service: 'db', url: 'https://[fd12::1]:6060', instance: '[fd12::1]:6060', options: {} },
  ]);
});

test('an instance label that several targets share does not merge them', () => {
  const { found } = readGroups([{ targets: ['a:1', 'b:1'], labels: { instance: 'eu' } }], {});
  expect(found.map(({ instance }) => instance)).toEqual(['eu/a:1', 'eu/b:1']);
});

test("with pprof on another port, the listed one is the metrics page's", () => {
  const document = [
    { targets: ['a:9090'] },
    { targets: ['b:9090'], labels: { __metrics_path__: '/m' } },
  ];
  expect(readGroups(document, { port: 6060, prefix: '/admin' }).found).toMatchObject([
    { url: 'http://a:6060/admin', options: { metricsUrl: ':9090/metrics' } },
    { url: 'http://b:6060/admin', options: { metricsUrl: ':9090/m' } },
  ]);
});

test('a label cannot send the metrics request to another host', () => {
  const document = [{ targets: ['a:1'], labels: { __metrics_path__: 'http://other/' } }];
  expect(readGroups(document, {}).found[0].options).toEqual({});
});

test('a bad target is left out, a bad document refused, and neither is quoted', () => {
  expect(readGroups([{ targets: ['FOREIGN words', 'a:1'] }], {})).toMatchObject({
    found: [{ instance: 'a:1' }],
    problems: ['Entry 1 has a target that is not a host and port.'],
  });
  expect(() => readGroups([{ targets: [] }, { FOREIGN: 1 }], {})).toThrow(/^Entry 2 (?!.*FOREIGN)/);
  expect(() => readGroups({ FOREIGN: 1 }, {})).toThrow(/^The document (?!.*FOREIGN)/);
});

// The expected values below are those of `promtool check service-discovery`, Prometheus 2.42.
test.each([
  ['json', 'null', []],
  ['json', '[{}, {"labels": {"a": "b"}}, {"targets": null, "labels": null}]', []],
  ['json', '[{"targets": [null, "a:1"], "labels": {"instance": null}}]', ['a:1']],
  ['json', '[{"Targets": ["a:1"], "Labels": {"pod": "p"}}]', ['p']],
  ['yml', '', []],
  ['yml', '# none yet\n---\n', []],
  ['yml', '- labels: {a: b}\n- targets:\n- targets: [a:1]\n---\n', ['a:1']],
  ['yml', '- targets: [a:1]\n  labels: {instance: ~, pod: p, __scheme__: ""}', ['p']],
  ['yml', '- targets: [a:1]\n---\n- targets: [b:1]', ['a:1']],
  ['yml', '- labels: &x {pod: 1.10}\n- targets: [a:1]\n  labels: {<<: *x}', ['1.10']],
])('what Prometheus accepts is read: %s %j', async (extension, text, instances) => {
  const { found } = await discoverByFiles(file(extension, text), {});
  expect(found.map(({ instance }) => instance)).toEqual(instances);
});

test.each([
  ['json', '', /not valid JSON/],
  ['json', '[null]', /Entry 1/],
  ['json', '[{"target": ["a:1"]}]', /Entry 1/],
  ['json', '[{"targets": ["a:1"], "labels": {"version": {"a": 1}}}]', /Entry 1/],
  ['yml', '- targets: a:1', /Entry 1/],
  ['yml', '- targets: [a:1]\n  labels: {a: 1, a: 2}', /not valid YAML at line 2/],
])('what Prometheus refuses is refused: %s %j', async (extension, text, cause) => {
  await expect(discoverByFiles(file(extension, text), {})).rejects.toThrow(cause);
});

test.each(['1.10', '010', '1e3', '0x1F', 'True', '.inf', '12345678901234567890', '2024-01-02'])(
  'the version %s stays as it was written',
  async (version) => {
    const listed = file('yml', `- targets: [a:1]\n  labels: {version: ${version}}`);
    expect((await discoverByFiles(listed, {})).found[0].options).toEqual({ version });
    const own = file('yml', `targets:\n- {service: a, url: "a:1", version: ${version}}`);
    expect((await readTargetsFile(own)).found[0].options).toEqual({ version });
  },
);

test('a bare number in JSON keeps its digits too', async () => {
  const text = '[{"targets": ["a:1"], "labels": {"pod": "\\"2\\\\", "version": 1.10}}]';
  expect((await discoverByFiles(file('json', text), {})).found).toMatchObject([
    { instance: '"2\\', options: { version: '1.10' } },
  ]);
});

test('the targets file has numbers and flags only in the fields that take them', async () => {
  const text = `every: &every 30
targets:
  - { service: 404, url: "a:1", intervalSeconds: *every, forceGc: true, credentials: { password: 007 } }
  - { httpSd: "http://a/sd", port: 6060, goroutineLeaks: false }`;
  expect(await readTargetsFile(file('yml', text))).toMatchObject({
    found: [
      {
        service: '404',
        intervalSeconds: 30,
        options: { forceGc: true },
        credentials: { password: '007' },
      },
    ],
    discoveries: [{ options: { port: 6060, goroutineLeaks: false } }],
  });
  await expect(readTargetsFile(file('yml', text.replace('6060', 'http')))).rejects.toThrow(
    /entry 2: port/,
  );
});
