import type { HoldersCapture } from '@/lib/model/holders';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Snapshot } from '@/lib/profile/model';
import { formatCount } from '@/lib/util/display';
import { shortPath, withoutJoint } from './words';

/**
 * A capture's stacks are its paths. Each frame is named by the whole path to it, so that a table
 * of frames tells `a.cache[]` from `b.queue[]`. Repeats are left out, so that two captures match.
 */
export function holdersSnapshot(capture: HoldersCapture, format: string): Snapshot {
  const builder = new SnapshotBuilder([
    { type: 'inuse_objects', unit: 'count' },
    { type: 'inuse_space', unit: 'bytes' },
  ]);
  for (const { steps, objects, bytes } of capture.holders) {
    let path = '';
    const frames = steps
      .filter(({ kind }) => kind !== 'repeat')
      .map(({ text }) => builder.frame({ function: (path += text), file: '', line: 0 }));
    builder.add(builder.stack(frames.reverse()), [Math.round(objects), Math.round(bytes)]);
  }
  const { capturedAt, goVersion, buildId, program } = capture;
  const snapshot = builder.build({
    kind: 'holders',
    format,
    capturedAt: capturedAt === null ? null : Date.parse(capturedAt),
    goVersion: goVersion || undefined,
    buildId: buildId || undefined,
    program: program.split('/').findLast((part) => !/^v\d+$/.test(part)) || undefined,
  });
  return { ...snapshot, detail: capture };
}

export function captureOf({ kind, detail }: Snapshot): HoldersCapture | undefined {
  return kind === 'holders' ? (detail as HoldersCapture | undefined) : undefined;
}

/** Rough sizes of the parsed objects, with their texts. */
const BYTES_A_HOLDER = 1500;
const BYTES_A_FRAME = 200;

/** An estimate of the memory that a capture holds, for bounding caches. */
export function captureBytes({ holders }: HoldersCapture): number {
  const stacks = holders.flatMap(({ allocations }) => allocations.map(({ stack }) => stack));
  const frames = stacks.reduce((sum, stack) => sum + stack.length, 0);
  return holders.length * BYTES_A_HOLDER + frames * BYTES_A_FRAME;
}

/** For each frame's name, the last step of that path. An element also tells of its container. */
export function stepLabels(captures: HoldersCapture[]): Map<string, string> {
  const labels = new Map<string, string>();
  for (const { steps, containers } of captures.flatMap(({ holders }) => holders)) {
    let path = '';
    for (const { kind, text } of steps.filter((step) => step.kind !== 'repeat')) {
      const container = kind === 'element' && containers.findLast(({ key }) => key === path);
      const about = container ? ` ${container.kind} of ${formatCount(container.length)}` : '';
      labels.set((path += text), withoutJoint(shortPath(text)) + about);
    }
  }
  return labels;
}
