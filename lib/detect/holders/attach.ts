import { CAPTURE_COMMAND } from '@/lib/holders/words';
import type { Finding } from '@/lib/model/report';
import { chooseHolder, type Choice } from './choose';
import { describeHolder } from './describe';
import { refineDiagnosis } from './pattern';
import type { HolderCaptures } from './series';

export const STEPS = {
  first: `To find the variable that holds this memory, run this command twice, a few minutes apart, and analyze both files together with these profiles: ${CAPTURE_COMMAND}`,
  second: `To see how fast the variable that holds this memory grows, capture the process again: ${CAPTURE_COMMAND}`,
  unfit: `The holders captures contain little of this memory, so they come from another time or process. Take a new capture: ${CAPTURE_COMMAND}`,
};

export function withChoice(
  finding: Finding,
  choice: Choice,
  relation: HolderCaptures['relation'],
): Finding {
  const { key, verdict, kind, site, ...rest } = finding;
  const isSettled = choice.base && choice.rivals.length === 0;
  return {
    ...{ key, verdict, kind, site, holder: describeHolder(finding, choice, relation) },
    ...rest,
    ...refineDiagnosis(finding, choice),
    nextSteps: [...finding.nextSteps, ...(isSettled ? [] : [STEPS.second])],
  };
}

/** The heap finding with its holder, from the first series that shows one, or how to capture it. */
export function withHolder(finding: Finding, all: HolderCaptures[]): Finding {
  for (const { captures, relation } of all) {
    const choice = chooseHolder(finding, captures);
    if (choice) return withChoice(finding, choice, relation);
  }
  return {
    ...finding,
    nextSteps: [...finding.nextSteps, all.length > 0 ? STEPS.unfit : STEPS.first],
  };
}
