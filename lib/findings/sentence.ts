import type { Report } from '@/lib/model/report';

/** The headline, but for the cases in which it would leave a reader of the dashboard misled. */
export function sentenceOf({ verdict, headline, snapshots, expected }: Report): string {
  if (snapshots === 0) return 'There is no heap or goroutine profile here to judge.';
  if (verdict !== 'healthy' || expected.length === 0) return headline;
  return `${headline.slice(0, -1)}, apart from growth that is marked as expected.`;
}
