import type { HoldersCapture } from '@/lib/model/holders';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Snapshot } from '@/lib/profile/model';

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
