import type { z } from 'zod';
import type { Frame } from '@/lib/profile/model';
import { shortFunction, shortLocation } from '@/lib/util/display';
import { CAUSES, type PatternId } from './causes';
import { libraryOfFunction } from './known-libraries';
import { distinctTitles, TITLES } from './titles';
import type { PossibleCause } from './types';
import type { codeFactSchema, diagnosisSchema, leadSchema } from './schemas';

export { CAUSES, distinctTitles, TITLES, type PossibleCause, type PatternId };

export type Lead = z.infer<typeof leadSchema>;
export type CodeFact = z.infer<typeof codeFactSchema>;
export type Diagnosis = z.infer<typeof diagnosisSchema>;

interface DiagnosedFinding extends Diagnosis {
  kind: keyof typeof TITLES;
  site: Frame | null;
  module?: string;
  moduleVersion?: string;
  code?: CodeFact[];
  source?: unknown;
  callerSource?: unknown;
}

export interface Advice {
  title: string;
  seen: string[];
  /** What the source shows. Empty where there is none. */
  code: CodeFact[];
  /** Whether the reader has the service's own lines, which matter more than an example. */
  hasOwnLines: boolean;
  leads: Lead[];
  causes: (PossibleCause & { id: PatternId })[];
  /** How far the evidence goes towards the first cause. The last two rest on the source as well. */
  certainty: 'proved' | 'likely' | 'one-of' | 'fits-code' | 'one-of-code';
  /** Set where the bug may be a dependency's own. */
  aboutDependency?: string;
}

export const CAUSE_HEADINGS: Record<Advice['certainty'], string> = {
  proved: 'The cause',
  likely: 'The usual cause',
  'one-of': 'Possible causes (the profiles do not show which one applies)',
  'fits-code': 'The cause that fits the code',
  'one-of-code': 'Possible causes that fit the code, most likely first',
};
/** An alert is read on a phone, and links to the page that has the rest. */
const CAUSES_IN_ALERT = 2;

export function adviceOf(finding: DiagnosedFinding): Advice {
  const { kind, site, pattern, candidates = [], module, moduleVersion, knownStack } = finding;
  const causes = (candidates.length > 0 ? candidates : [pattern]).map((id) => ({
    id,
    ...CAUSES[id],
  }));
  const { code = [] } = finding;
  const dependency = [module, moduleVersion].filter(Boolean).join(' ');
  // A known stack in its own library is that library being misused, not failing.
  const isMisuse = knownStack && site && libraryOfFunction(site);
  const repeatsSite = ({ frame }: Lead): boolean =>
    kind !== 'goroutine' && frame.function === site?.function && frame.line === site.line;
  return {
    title: finding.title ?? TITLES[kind],
    seen: finding.seen ?? [],
    code,
    hasOwnLines: !!(finding.source ?? finding.callerSource),
    leads: (finding.leads ?? []).filter((lead) => !repeatsSite(lead)),
    causes,
    certainty: certaintyOf(causes, code.length > 0 && !knownStack),
    aboutDependency:
      module && !isMisuse
        ? `This line is in ${dependency}. If your code uses that library as documented, the bug may be in the library: look for a fix in a later release.`
        : undefined,
  };
}

function certaintyOf(causes: PossibleCause[], hasCode: boolean): Advice['certainty'] {
  if (causes.length > 1) return hasCode ? 'one-of-code' : 'one-of';
  return causes[0].isProved ? 'proved' : hasCode ? 'fits-code' : 'likely';
}

/** A fact as text, with its line. */
export function factSentence({ text, frame }: CodeFact): string {
  return frame ? `${text} (${shortLocation(frame)})` : text;
}

export function leadSentence({ frame, why }: Lead): string {
  const place = frame.file ? ` (${shortLocation(frame)})` : '';
  return `${shortFunction(frame.function)}${place} ${why}.`;
}

/** The advice as one short paragraph, for an alert. */
export function briefAdvice({ leads, causes, certainty }: Advice): string {
  const shown = causes.slice(0, CAUSES_IN_ALERT);
  const sentences = shown.map(({ title, fix }, i) => {
    const label =
      certainty === 'proved'
        ? 'Cause'
        : causes.length > 1
          ? `Possible cause ${i + 1}`
          : 'Likely cause';
    return `${label}: ${title}. ${fix}`;
  });
  const more =
    causes.length > shown.length ? ['Open the finding to see more possible causes.'] : [];
  return [...leads.slice(0, 2).map(leadSentence), ...sentences, ...more].join(' ');
}
