import { CAUSE_HEADINGS, factSentence, leadSentence, type Advice } from '@/lib/advice';
import type { TerminalPage } from './page';

const LABELS: Record<Advice['certainty'], string> = {
  proved: 'Cause',
  likely: 'Likely',
  'one-of': 'Could be',
  'fits-code': 'Likely',
  'one-of-code': 'Could be',
};
/** A longer list gives titles and fixes only, to stay within a screen. */
const MOST_EXPLAINED = 4;

export function addObservations(page: TerminalPage, { seen, code, leads }: Advice): void {
  page.gap();
  page.field('Seen', seen);
  page.field('In code', code.map(factSentence));
  page.field('Look at', leads.map(leadSentence));
}

/** `earlier` is the advice of the findings above, whose causes are not spelled out again. */
export function addCauses(page: TerminalPage, advice: Advice, earlier: Advice[]): void {
  const { causes, certainty, aboutDependency } = advice;
  const idsOf = (each: Advice): string => each.causes.map(({ id }) => id).join();
  const same = earlier.findIndex((each) => idsOf(each) === idsOf(advice));
  if (same >= 0) {
    page.field(LABELS[certainty], [`The same as for finding ${same + 1}.`]);
  } else if (causes.length === 1) {
    page.field(LABELS[certainty], [`${causes[0].title}. ${causes[0].explanation}`]);
    page.field('Fix', [causes[0].fix]);
  } else {
    page.field(LABELS[certainty], [`${CAUSE_HEADINGS[certainty]}:`]);
    causes.forEach(({ title, explanation, fix }, i) => {
      const how = causes.length <= MOST_EXPLAINED ? ` ${explanation}` : '';
      page.item(i + 1, `${title}.${how} Fix: ${fix}`);
    });
  }
  page.field('Library', aboutDependency ? [aboutDependency] : []);
  const [{ wrong, right }] = causes;
  if (same >= 0 || advice.hasOwnLines || !wrong || !right) return;
  page.gap();
  page.field('Example', [
    `This is a general example of ${causes.length > 1 ? 'cause 1' : 'this cause'}, not your code:`,
  ]);
  page.verbatim('Wrong', wrong.split('\n'));
  page.gap();
  page.verbatim('Right', right.split('\n'));
  page.gap();
}
