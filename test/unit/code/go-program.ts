import { adviceOf } from '@/lib/advice';
import { sharpenFinding } from '@/lib/code/sharpen';
import { diagnose } from '@/lib/detect/explain/patterns';
import type { Finding } from '@/lib/model/report';

const HEAD =
  'package shop\nimport ("context"; "container/list"; "runtime"; "sync"; "time"; "example.com/app/store")\n';

/**
 * Sharpens a finding in `code`. Each line that ends in `// N name` is frame N of its stack, in that
 * function. `beneath` is the frames under those, leaf first.
 */
export async function sharpened(
  kind: 'heap' | 'goroutine',
  beneath: string[],
  code: string,
  more: { finding?: object; sibling?: string; store?: string } = {},
) {
  const text = HEAD + code;
  const own = text
    .split('\n')
    .map((line, i) => ({ mark: /\/\/ (\d) (\S+)$/.exec(line), line: i + 1 }))
    .filter(({ mark }) => mark)
    .sort((a, b) => Number(a.mark![1]) - Number(b.mark![1]))
    .map(({ mark, line }) => ({
      function: `example.com/app/shop.${mark![2]}`,
      file: 'example.com/app/shop/shop.go',
      line,
    }));
  const stack = [
    ...beneath.map((name) => ({ function: name, file: `${name.split('.')[0]}/x.go`, line: 1 })),
    ...own,
  ];
  const diagnosis = diagnose([{ kind, stacks: [{ frames: stack, gain: 1e8, objectBytes: 8192 }] }]);
  const before = { kind, site: own[0], stack, ...diagnosis, ...more.finding } as unknown as Finding;
  const finding = await sharpenFinding(before, {
    read: async () => text,
    siblings: async () => (more.sibling ? [{ file: 'other.go', text: HEAD + more.sibling }] : []),
    nearby: async (_, folder) =>
      more.store && folder === '../store'
        ? [{ file: 'store.go', text: `package store\n${more.store}` }]
        : [],
  });
  const { causes, code: facts } = adviceOf(finding);
  return {
    before,
    finding,
    causes: causes.map(({ id }) => id),
    said: facts.map((fact) => fact.text).join(' '),
    lines: text.split('\n'),
  };
}
