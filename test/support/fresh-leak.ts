import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { leaklabFixtures } from './leaklab';
import { eventually, type Server } from './server';

export const heapLeak = JSON.parse(readFileSync(join(leaklabFixtures, 'heap-leak.json'), 'utf8'));

/** Uploads a recorded heap leak a minute apart, so that it ends at `endsAt`. */
export async function uploadLeak(server: Server, service: string, endsAt = Date.now()) {
  const folder = join(leaklabFixtures, 'heap-leak');
  const names = readdirSync(folder).filter((name) => name.startsWith('heap'));
  for (const [index, name] of names.sort().entries()) {
    const at = new Date(endsAt - (names.length - 1 - index) * 60_000).toISOString();
    await server.upload(join(folder, name), { service, at, instance: 'pod-1' });
  }
  // Asking for the verdict has it made and stored now.
  return server.get(`/api/v1/services/${encodeURIComponent(service)}/findings`);
}

/** The recorded leaks are too small for the default rule. */
export async function alertOnAnyLeak(server: Server, service: string) {
  const path = `/api/v1/services/${encodeURIComponent(service)}/rules/leak`;
  const { status } = await server.api('PUT', path, { type: 'leak', threshold: 2, anyLeak: true });
  if (status !== 200) throw new Error(`The rule was refused with ${status}`);
}

/** Waits for a service's alert of this status. */
export function alertOf(server: Server, service: string, status = 'firing') {
  const path = `/api/v1/alerts?${new URLSearchParams({ service, status })}`;
  return eventually(`an alert that is ${status}`, async () => (await server.get(path)).alerts[0]);
}
