import { expect, test } from 'vitest';
import { readInput } from '@/lib/formats/read';
import { stackFrames, type Snapshot } from '@/lib/profile/model';

// Stacks that differ only late or little, and one that is longer than any window on the text.
const STACKS = [
  ['main.run:10'],
  ['main.run:100'],
  ['main.run:10', 'main.run:10'],
  ['main.run.func1:10'],
  ['main.(*T).run:10'],
  ['main.(*T).rün:10', 'main.世界:7'],
  ['main.(*T).run:10', 'main.世畍:7'],
];
const DEEP = Array.from({ length: 900 }, (_, i) => `example.com/${'long/'.repeat(12)}p.f:${i + 1}`);

function goroutines(count: number, firstId: number) {
  return Array.from({ length: count }, (_, i) => ({
    id: firstId + i,
    parent: i % 11 === 0 ? 0 : i,
    minutes: 2 + (i % 3),
    job: `j${i % 50}`,
    frames: i % 1000 === 500 ? DEEP : STACKS[(i * i + (i >> 2)) % STACKS.length],
  }));
}

function linesOf({ id, parent, minutes, job, frames }: ReturnType<typeof goroutines>[0]) {
  const registers = id % 5 === 0 ? ` fp=0x${id} sp=0x${id} pc=0x1` : '';
  const labels = id % 2 ? `"a": "", "job": "${job}"` : `"job": "${job}", "a": ""`;
  return [
    `goroutine ${id} [select, ${minutes} minutes labels:{${labels}}]:`,
    ...frames.flatMap((frame) => {
      const [name, line] = frame.split(':');
      return [`${name}(${id % 3 ? `0x${id}, {0x1}` : ''})`, `\t/a.go:${line} +0x1d${registers}`];
    }),
    `created by main.start${parent ? ` in goroutine ${parent}` : ''}`,
    '\t/a.go:5 +0x2b',
    '',
  ];
}

function listed({ goroutines: list, stacks, sampleStacks, sampleTraits, traits }: Snapshot) {
  return [...list!.samples].map((sample, i) => ({
    id: list!.ids[i],
    parent: list!.parentIds[i],
    minutes: list!.waitMinutes[i],
    job: traits[sampleTraits[sample]].labels!.job,
    frames: stackFrames(stacks, sampleStacks[sample]).map((at) => `${at.function}:${at.line}`),
  }));
}

async function read(lines: string[]) {
  const { files, warnings } = await readInput(Buffer.from(lines.join('\n')));
  expect(warnings).toEqual([]);
  return files[0].snapshots;
}

const START = Date.UTC(2026, 0, 2);
const stamp = (line: number) => new Date(START + line).toISOString();
const dump = goroutines(2000, 2);
const lines = dump.flatMap(linesOf);

test.each<[string, (line: string, i: number) => string]>([
  ['bare', (line) => line],
  ['behind times', (line, i) => `${stamp(i)} ${line}`.trimEnd()],
  ['from a container runtime', (line, i) => `${stamp(i)} stderr F ${line}`],
  ['behind a prefix that must be learned', (line, i) => `I0102 ${i} out.go:12] ${line}`],
])('each goroutine of a large dump keeps what is its own, %s', async (_, wrap) => {
  const [snapshot, ...others] = await read(lines.map(wrap));
  expect(others).toEqual([]);
  expect(listed(snapshot)).toEqual(dump);
  const distinct = new Set(dump.map(({ job, frames }) => `${job} ${frames}`));
  expect(snapshot.sampleStacks.length).toBe(distinct.size);
});

test('pods whose names differ in a digit stay apart, wherever their lines alternate', async () => {
  const other = goroutines(2000, 5003).reverse();
  const pods = [lines, other.flatMap(linesOf)].map((own, pod) =>
    own.map((line) => `[pod/api-${pod}/api] ${line}`),
  );
  const mixed: string[] = [];
  for (let turn = 0; pods[0].length + pods[1].length > 0; turn++) {
    mixed.push(...pods[turn % 2].splice(0, 1 + (turn % 97)));
  }
  expect((await read(mixed)).map(listed)).toEqual([dump, other]);
});

test('a second dump with no running goroutine has the time of its own first line', async () => {
  const snapshots = await read([...lines, ...lines].map((line, i) => `${stamp(i)} ${line}`));
  expect(snapshots.map(({ capturedAt }) => capturedAt)).toEqual([START, START + lines.length]);
});
