import { analyze } from '@/lib/detect/analyze';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest } from '@/lib/detect/input/digest';
import type { Judge } from './judge';

export const detector: Judge = (moments) => {
  const catalog = new SourceCatalog();
  const digests = moments.map(({ at, heap, goroutine, metrics }) =>
    [heap, goroutine, ...(metrics ? [metrics] : [])].map((snapshot) =>
      digest(snapshot, { id: `${snapshot.kind}-${at}`, at }, catalog),
    ),
  );
  return (count) => {
    const { verdict, findings } = analyze(digests.slice(0, count).flat(), {});
    const blamed = findings.map(({ verdict, kind, site, pattern, candidates }) => ({
      verdict,
      kind,
      function: site?.function,
      line: site?.line,
      pattern,
      candidates,
    }));
    return { verdict, blamed };
  };
};
