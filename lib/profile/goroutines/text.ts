import { stateReader } from './state';
import { stackFrames, type Frame, type Snapshot } from '../model';

function location({ file, line }: Frame): string {
  return `\t${file}:${line}`;
}

/** One goroutine of the snapshot's list as the runtime prints it, but for arguments and offsets. */
export function goroutineText(snapshot: Snapshot, index: number): string {
  const { ids, parentIds, waitMinutes, samples } = snapshot.goroutines!;
  const sample = samples[index];
  const { creator, lockedToThread, leaked } = snapshot.traits[snapshot.sampleTraits[sample]];
  const status = [
    stateReader(snapshot)(sample) + (leaked ? ' (leaked)' : ''),
    waitMinutes[index] > 0 && `${waitMinutes[index]} minutes`,
    lockedToThread && 'locked to thread',
  ];
  const parent = parentIds[index] ? ` in goroutine ${parentIds[index]}` : '';
  return [
    `goroutine ${ids[index]} [${status.filter(Boolean).join(', ')}]:`,
    ...stackLines(snapshot, sample),
    ...(creator ? [`created by ${creator.function}${parent}`, location(creator)] : []),
  ].join('\n');
}

export function stackLines({ stacks, sampleStacks }: Snapshot, sample: number): string[] {
  return stackFrames(stacks, sampleStacks[sample]).flatMap((frame) => [
    `${frame.function}(...)`,
    location(frame),
  ]);
}
