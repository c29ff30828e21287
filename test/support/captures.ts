import { buffer } from 'node:stream/consumers';
import { pack } from 'tar-stream';
import type { Container, Holder, HoldersCapture, PathStep } from '@/lib/model/holders';
import type { Frame } from '@/lib/profile/model';

export interface HolderPlan extends Partial<Omit<Holder, 'containers'>> {
  /** A global's path, like `main.cache.entries[].body`. */
  path: string;
  bytes: number;
  containers?: (Pick<Container, 'kind' | 'path' | 'length'> & Partial<Container>)[];
  /** The one stack that allocated all of it. */
  stack?: Frame[];
}

function stepsOf(path: string): PathStep[] {
  const [, root, rest] = /^(\w+\.\w+)(.*)$/s.exec(path)!;
  const steps = rest.split(/(?=[.[])/).filter(Boolean);
  return [
    { kind: 'root', text: root },
    ...steps.map((text): PathStep => ({ kind: text[0] === '[' ? 'element' : 'field', text })),
  ];
}

/** A made-up capture, for cases that no recorded one has. */
export function madeCapture(
  plans: HolderPlan[],
  fields: Partial<HoldersCapture> = {},
): HoldersCapture {
  const holders = plans.map(({ containers = [], stack, ...plan }): Holder => ({
    objects: 1,
    key: plan.path,
    root: 'global',
    steps: stepsOf(plan.path),
    type: '[]uint8',
    totalBytes: plan.bytes,
    retainedBytes: plan.bytes,
    shared: false,
    sharedWith: [],
    guess: false,
    pinned: null,
    containers: containers.map((container) => ({
      ...{ key: container.path, count: 1, capacity: null },
      ...{ elementKind: 'pointer' as const, elementType: '*main.entry', ...container },
    })),
    allocations: stack ? [{ stack, bytes: plan.bytes, objects: 1, samples: 100 }] : [],
    ...plan,
  }));
  return {
    format: 'leakscope-holders',
    version: 1,
    capturedAt: '2026-03-02T09:03:00.000Z',
    source: 'process',
    goVersion: 'go1.26.0',
    buildId: 'build',
    program: 'example.com/shop',
    pause: { ms: 12, estimatedMs: 10 },
    sampleRate: 512 * 1024,
    reachableBytes: holders.reduce((sum, { bytes }) => sum + bytes, 0),
    reachableObjects: holders.reduce((sum, { objects }) => sum + objects, 0),
    site: null,
    holders,
    types: [],
    warnings: [],
    ...fields,
  };
}

export function bytesOf(capture: unknown): Buffer {
  return Buffer.from(JSON.stringify(capture));
}

/** The start of an ELF file of type ET_CORE, as the System V ABI lays it out, and then `memory`. */
export function coreHead(memory = ''): Buffer {
  const header = Buffer.alloc(64);
  header.write('\x7fELF\x02\x01\x01', 'latin1');
  header.writeUInt16LE(4, 16);
  return Buffer.concat([header, Buffer.from(memory)]);
}

export function tarOf(files: Record<string, Buffer>): Promise<Buffer> {
  const archive = pack();
  for (const [name, bytes] of Object.entries(files)) archive.entry({ name }, bytes);
  archive.finalize();
  return buffer(archive);
}
