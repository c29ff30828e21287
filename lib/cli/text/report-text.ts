import { adviceOf, distinctTitles } from '@/lib/advice';
import type { FindingHolder } from '@/lib/model/finding-holder';
import { MEMORY_PARTS } from '@/lib/profile/memory-breakdown';
import type {
  Finding,
  FixReport,
  FixStatus,
  Report,
  TimeToLimit,
  Verdict,
} from '@/lib/model/report';
import {
  amountWords,
  consequenceWords,
  growthWords,
  hoursWords,
  limitWords,
  siteWords,
} from '@/lib/detect/findings/words';
import {
  formatBytes,
  formatRange,
  formatTime,
  plural,
  shortFunction,
  shortLocation,
} from '@/lib/util/display';
import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import { addCauses, addObservations } from './advice-text';
import { TerminalPage, type PageStyle, type TerminalTone } from './page';
import { addSource } from './source-text';

const TONES: Record<Verdict | FixStatus | 'no-leak', TerminalTone> = {
  leak: 'red',
  suspect: 'yellow',
  healthy: 'green',
  'insufficient-data': 'bold',
  fixed: 'green',
  'no-leak': 'green',
  'still-leaking': 'red',
  new: 'red',
  'too-early': 'yellow',
};
const FINDINGS_IN_FULL = 3;
const STACK_FRAMES = 8;
const BARS = '▁▂▃▄▅▆▇█';
const SPARKLINE_WIDTH = 40;

export function describeReport(report: Report, style: PageStyle, fix?: FixReport): string {
  const page = new TerminalPage(style);
  if (fix) addFix(page, fix);
  const isBrieflyFixed = fix?.status === 'fixed' && report.verdict === 'insufficient-data';
  page.paragraph(
    isBrieflyFixed ? 'There is too little data to rule out other leaks.' : report.headline,
    TONES[report.verdict],
  );
  const titles = distinctTitles(report.findings);
  report.findings.forEach((finding, i) => {
    if (i <= FINDINGS_IN_FULL) page.gap();
    const label = `${i + 1}. `;
    if (i >= FINDINGS_IN_FULL)
      return page.paragraph(`${finding.verdict}: ${finding.summary}`, undefined, label);
    const advice = adviceOf(finding);
    page.paragraph(`${finding.verdict.toUpperCase()}  ${titles[i]}`, TONES[finding.verdict], label);
    addEvidence(page, finding, i === 0);
    const earlier = report.findings.slice(0, i);
    addObservations(page, advice);
    addCauses(page, advice, earlier.map(adviceOf));
    addSteps(
      page,
      finding.nextSteps.filter(
        (step) => !earlier.some(({ nextSteps }) => nextSteps.includes(step)),
      ),
    );
    page.verbatim('Key', [[finding.key, 'dim']]);
  });
  addContext(page, report);
  return page.toString();
}

function addFix(page: TerminalPage, { status, headline, results }: FixReport): void {
  page.paragraph(headline, TONES[status]);
  for (const result of results) {
    page.gap();
    page.paragraph(result.status.replace('-', ' ').toUpperCase(), TONES[result.status], '   ');
    const when = result.status === 'fixed' ? 'Before the fix: ' : '';
    page.paragraph(when + result.finding.summary, undefined, '   ');
    page.paragraph(result.reason, undefined, '   ');
  }
  page.gap();
}

function place({ function: name, file, line }: Frame): string {
  return `${name}  ${file}${line > 0 ? `:${line}` : ''}`;
}

function addEvidence(page: TerminalPage, finding: Finding, isFirst: boolean): void {
  const { site, holder, ownCaller, creator, instances, startedAt, timeToLimit } = finding;
  if (holder) page.paragraph(holder.sentence, 'bold', '   ');
  page.paragraph(finding.summary, undefined, '   ');
  page.gap();
  if (holder) addHolder(page, holder);
  page.verbatim('Site', site ? [[place(site), 'bold']] : []);
  page.verbatim(
    'Module',
    finding.module ? [`${finding.module} ${finding.moduleVersion ?? ''}`] : [],
  );
  page.verbatim('Your code', ownCaller ? [[place(ownCaller), 'bold']] : []);
  page.verbatim('Creator', creator ? [place(creator)] : []);
  addSource(page, finding, isFirst);
  page.verbatim('Trend', sparkline(finding));
  const since = finding.startedBeforeWindow ? ' or earlier' : '';
  page.field('Began', startedAt ? [formatTime(startedAt, 'utc') + since] : []);
  page.field('Time left', timeToLimit ? [timeLeft(timeToLimit)] : []);
  page.field('Instances', instances.total > 1 ? [instances.affected.join(', ')] : []);
  page.field('Why', finding.reasons);
  page.field('Alert', consequenceWords(finding));
  page.field(
    'Related',
    finding.related.map((each) => {
      const where = each.site ? ` at ${siteWords(each.site)}` : '';
      return `${amountWords(each.amount, each.unit)}${where}: ${each.relation}.`;
    }),
  );
  page.verbatim('Stack', stackLines(finding.stack));
}

function addHolder(page: TerminalPage, { path, remarks, others }: FindingHolder): void {
  page.verbatim('Holder', [[path, 'bold']]);
  page.field('', remarks);
  page.verbatim(
    'Also in',
    others.map((other) => `${other.path}  ${formatBytes(other.bytes)}`),
  );
}

function timeLeft(estimate: TimeToLimit): string {
  const words = limitWords(estimate);
  const range =
    estimate.hours > 0
      ? ` (${hoursWords(estimate.earliestHours)} to ${hoursWords(estimate.latestHours)})`
      : '';
  return `${words[0].toUpperCase()}${words.slice(1)}${range}. ${estimate.basis}`;
}

function sparkline({ trend, unit }: Finding): string[] {
  if (trend.length < 2) return [];
  const values = trend.map(({ value }) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const width = Math.min(SPARKLINE_WIDTH, values.length);
  const bars = Array.from({ length: width }, (_, i) => {
    const value = values[Math.round((i * (values.length - 1)) / (width - 1))];
    return BARS[Math.round(((value - low) / (high - low || 1)) * (BARS.length - 1))];
  });
  return [
    `${bars.join('')}  ${amountWords(values[0], unit)} to ${amountWords(values.at(-1)!, unit)}`,
  ];
}

function stackLines(stack: Frame[]): [string, TerminalTone][] {
  const outside = stack.filter((frame) => originOf(frame).origin !== 'runtime');
  const frames = outside.length > 0 ? outside : stack;
  // A deep library call must not push the user's own frames off the list.
  const own = frames.findIndex((frame) => originOf(frame).origin === 'own');
  const start = Math.max(0, own - STACK_FRAMES / 2);
  const shown = frames.slice(start, start + STACK_FRAMES);
  const width = Math.min(
    56,
    Math.max(...shown.map((frame) => shortFunction(frame.function).length)),
  );
  const more = (count: number): [string, TerminalTone][] =>
    count > 0 ? [[`… ${plural(count, 'frame')}`, 'dim']] : [];
  return [
    ...more(start),
    ...shown.map((frame): [string, TerminalTone] => [
      `${shortFunction(frame.function).padEnd(width)}  ${shortLocation(frame)}`,
      originOf(frame).origin === 'own' ? 'bold' : 'dim',
    ]),
    ...more(frames.length - start - shown.length),
  ];
}

/** A step that ends in a command keeps it on a line of its own, to be copied. */
function addSteps(page: TerminalPage, steps: string[]): void {
  steps.forEach((step, i) => {
    const [words, command] = step.split(/(?<=:) (?=curl |for |leakscope )/, 2);
    page.field(i === 0 ? 'Next' : '', [words]);
    page.verbatim('', command ? [step.slice(words.length + 1)] : []);
  });
}

function addContext(page: TerminalPage, report: Report): void {
  const { window, instances, memory } = report;
  page.gap();
  const fleet = instances.length > 1 ? `, ${plural(instances.length, 'instance')}` : '';
  page.field('Data', [
    ...(window ? [formatRange(window.from, window.to, 'utc') + fleet] : []),
    ...report.reasons,
  ]);
  page.field('Growth', (report.growth ?? []).map(growthWords));
  if (memory) {
    const parts = MEMORY_PARTS.filter(({ field }) => memory[field] > 0).map(
      ({ field, label }) => `${label.padEnd(18)}${formatBytes(memory[field]).padStart(9)}`,
    );
    const total = memory.basis === 'rss' ? 'Resident' : "Go's total";
    page.verbatim('Memory', [
      ...parts,
      [`${total.padEnd(18)}${formatBytes(memory.totalBytes).padStart(9)}`, 'bold'],
    ]);
    if (memory.outsideGoBytes > 0)
      page.field('', ['"Outside Go" includes the binary and other mapped files.']);
  }
  page.field(
    'Notes',
    report.notes.map(({ text }) => text),
  );
  page.field(
    'Expected',
    report.expected.map(({ summary }) => summary),
  );
  page.field(
    'Gone',
    report.resolved.map(({ summary }) => `In an earlier run only: ${summary}`),
  );
  addSteps(page, report.nextSteps);
}
