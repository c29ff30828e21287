import { expect, test } from 'vitest';
import { PASTED } from './samples';
import { contentOf, fixtureText, read } from './support';
import { WRAPPINGS } from './wrappings';

const outcomeOf = async (input: string | Uint8Array) => {
  const { snapshots, warnings } = await read(input);
  return {
    content: snapshots.map((each) => ({ ...contentOf(each), omitted: each.omitted })),
    warnings,
  };
};

test.each(Object.entries(PASTED))('%s reads the same in every wrapping', async (form, text) => {
  const whole = `${text.trimEnd()}\n`;
  const clean = JSON.stringify(await outcomeOf(whole));
  const changed = [];
  for (const [name, wrap] of Object.entries(WRAPPINGS)) {
    const wrapped = JSON.stringify(await outcomeOf(wrap(whole)).catch(String));
    if (wrapped !== clean) changed.push(name);
  }
  // The brackets of one indented JSON cannot be told from those of another, so that is refused.
  expect(changed).toEqual(form === 'query-range-indented.json' ? ['an indented JSON export'] : []);
});

test('one paste of many formats gives each of them, in either order', async () => {
  const names = [
    'top-all.pprof.txt',
    'status.txt',
    'CGROUP_V2',
    'memstats-mib.log',
    'OOM_V2',
    'KUBECTL_TOP',
    'raw.pprof.txt',
    'top.txt',
    'query-range-indented.json',
    'GRAFANA_CSV',
    'FOLDED',
    'opentelemetry.txt',
  ];
  const texts = [
    ...names.map((name) => PASTED[name]),
    fixtureText('go1.26/goroutine-debug2.txt'),
    fixtureText('go1.26/heap-debug1.txt'),
  ];
  for (const parts of [texts, texts.toReversed()]) {
    const paste = parts
      .map((text) => `And then I saw this:\n\n\`\`\`\n${text.trimEnd()}\n\`\`\`\n`)
      .join('\n');
    const apart = await Promise.all(parts.map((text) => read(text)));
    const sorted = (snapshots) => snapshots.map((each) => JSON.stringify(contentOf(each))).sort();
    expect(sorted((await read(paste)).snapshots)).toEqual(
      sorted(apart.flatMap(({ snapshots }) => snapshots)),
    );
  }
});
