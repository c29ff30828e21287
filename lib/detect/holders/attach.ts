import { CAPTURE_COMMAND } from '@/lib/holders/words';
import type { Finding } from '@/lib/model/report';
import { chooseHolder, type Choice } from './choose';
import { describeHolder } from './describe';
import { refineDiagnosis } from './pattern';
import type { HolderCaptures } from './series';

export const STEPS = {
  first: `To name the variable that holds it, capture the process twice, some minutes apart, and add the files to these profiles: ${CAPTURE_COMMAND}`,
  second: `A later capture shows how fast its holder grows: ${CAPTURE_COMMAND}`,
  unfit: `The captures hold little of this memory, so they are of another time or process. Take a new one: ${CAPTURE_COMMAND}`,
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
