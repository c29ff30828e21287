import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { buildGo, holders, needsTracing, startGo } from '../support/zoo';

async function until(stream: NodeJS.EventEmitter, pattern: RegExp) {
  let text = '';
  for await (const [chunk] of on(stream, 'data')) {
    const match = pattern.exec((text += chunk));
    if (match) return match;
  }
  throw new Error('The stream ended');
}

describe.runIf(needsTracing())('holders in published code', () => {
  it('names the fields of pond and ristretto that keep uploads', async () => {
    const program = await startGo(await buildGo({ program: 'libraries' }));
    onTestFinished(program.stop);
    const [cached, queued] = (await holders('--pid', program.pid, '--site', 'readUpload')).holders;
    expect(cached).toMatchObject({
      path: 'main.cache.storedItems.(*ristretto.shardedMap[*main.Upload]).shards[].data[].value.body',
      objects: 900,
    });
    expect(queued.path).toMatch(
      /^main\.pool\.\(\*pond\.pool\)\.tasks\.readBuffer\.data\[\].*\.upload\.body$/,
    );
    expect(queued.objects).toBe(700);
  });

  it('shows where NATS keeps subscriptions that are never closed', async () => {
    const binary = await buildGo({
      program: 'libraries',
      main: 'github.com/nats-io/nats-server/v2',
    });
    // With no configuration it has no cluster, no monitoring port and no outbound connection.
    const server = spawn(binary, ['--addr=127.0.0.1', '--port=-1']);
    onTestFinished(() => void server.kill('SIGKILL'));
    const [, port] = await until(server.stderr, /connections on 127\.0\.0\.1:(\d+)\n/);
    const client = connect(Number(port), '127.0.0.1').on('error', () => {});
    await once(client, 'connect');
    const subscriptions = Array.from({ length: 30_000 }, (_, i) => `SUB replies.${i} ${i}\r\n`);
    client.write(`CONNECT {"verbose":false}\r\n${subscriptions.join('')}PING\r\n`);
    await until(client, /PONG/);

    const capture = await holders('--pid', server.pid!);
    const subs = capture.holders.slice(0, 3).find(({ path }) => path.endsWith('.subs[]'))!;
    expect(subs).toMatchObject({ type: '*server.subscription', objects: 30_000, shared: true });
    expect(subs.containers.at(-1)).toMatchObject({ kind: 'map', length: 30_000 });
    expect(subs.sharedWith[0]).toMatch(/\.sl\.root.*\.psubs\[key\]$/);
    expect(subs.allocations[0].stack[0].function).toMatch(/server\.\(\*client\)\.processSub/);
  }, 600_000);
});
