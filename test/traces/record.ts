/** Records test/fixtures/traces anew, or one of them: npx tsx test/traces/record.ts [NAME] */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { projectRoot } from '@/test/support/needs';
import { HEALTHY, LEAKS, recordTrace, traceFixture } from '@/test/support/traces';
import { OLDER_RELEASES } from '@/test/support/zoo';

const BUSY = ['churn', 'garbage', 'timers', 'pull', 'resident', 'pool'];

async function keep(name: string, args: string[], release = 'local', env = {}) {
  if (process.argv[2] && process.argv[2] !== name) return;
  const file = await recordTrace(args, { GOTOOLCHAIN: release, ...env });
  const bytes = readFileSync(file);
  if (bytes.includes(projectRoot)) throw new Error(`${name} holds a path of this machine`);
  mkdirSync(dirname(traceFixture(name)), { recursive: true });
  writeFileSync(traceFixture(name), gzipSync(bytes, { level: 9 }));
  console.log(join('test/fixtures/traces', name), bytes.length);
}

for (const release of [...OLDER_RELEASES, 'local']) {
  const minor = /^go1\.\d+/.exec(release)?.[0] ?? 'go1.26';
  await keep(`${minor}-leaks`, ['-after=200ms', ...LEAKS, ...BUSY], release);
  if (minor >= 'go1.25') {
    await keep(`${minor}-flight`, ['-flight', '-after=3s', '-for=2s', 'send', ...BUSY], release);
  }
  // Go 1.22 alone says nothing of a goroutine that stays blocked, which makes it the hardest.
  if (minor === 'go1.22' || release === 'local') {
    await keep(`${minor}-healthy`, ['-after=3500ms', ...HEALTHY], release);
  }
}
await keep('go1.26-fixed', ['-for=2s', 'mended', 'churn']);
// Many threads, short generations, and the events of an experiment.
await keep('go1.26-odd', ['-for=300ms', 'send', 'churn', 'garbage', 'pull'], 'local', {
  GOMAXPROCS: '8',
  GODEBUG: 'traceadvanceperiod=50000000,traceallocfree=1',
});
