import type { Frame } from '@/lib/profile/model';
import { shortFunction } from '@/lib/util/display';

export const TITLES = {
  heap: 'Heap that keeps growing',
  goroutine: 'Goroutines that pile up',
  native: 'Memory growing outside Go',
};

interface TitledFinding {
  kind: keyof typeof TITLES;
  title?: string;
  site: Frame | null;
  ownCaller?: Frame;
  creator?: Frame;
}

/** What may be added to a title, in the order in which it is tried. */
const DETAILS: ((finding: TitledFinding) => string | undefined)[] = [
  ({ site }) => (site ? `at ${shortFunction(site.function)}` : 'at an unknown line'),
  ({ ownCaller }) => ownCaller && `from ${shortFunction(ownCaller.function)}`,
  ({ creator }) => creator && `started by ${shortFunction(creator.function)}`,
  ({ site }) => (site ? `in ${site.file}` : undefined),
  ({ site }) => (site ? `line ${site.line}` : undefined),
];

/** A title for each finding of a list. Those that would read the same say where they differ. */
export function distinctTitles(findings: TitledFinding[]): string[] {
  return DETAILS.reduce(
    (titles, detailOf) =>
      titles.map((title, i) => {
        const detail = detailOf(findings[i]);
        const helps = findings.some(
          (other, j) => titles[j] === title && detailOf(other) !== detail,
        );
        return detail && helps ? `${title}, ${detail}` : title;
      }),
    findings.map(({ title, kind }) => title ?? TITLES[kind]),
  );
}
