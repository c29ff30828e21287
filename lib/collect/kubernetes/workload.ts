import type { Pod } from './pod';

/** A Deployment and an Argo Rollout each name a ReplicaSet after themselves and this label. */
const TEMPLATE_HASH_LABELS = ['pod-template-hash', 'rollouts-pod-template-hash'];
/** A Job's pod may start long after the Job was due, but not this long. */
const LATEST_START_MS = 366 * 86_400_000;

/** The name of what a person deployed. The pod alone gives it, so no other permission is needed. */
export function workloadOf({ metadata }: Pod): string {
  const { name, generateName, labels, ownerReferences, creationTimestamp } = metadata;
  const owner = ownerReferences.find(({ controller }) => controller);
  if (!owner) return generateName?.replace(/[-.]+$/, '') || name;
  // A static pod is named after its manifest and its node.
  if (owner.kind === 'Node') return withoutSuffix(name, [owner.name]);
  if (owner.kind === 'ReplicaSet') {
    return withoutSuffix(
      owner.name,
      TEMPLATE_HASH_LABELS.map((label) => labels[label]),
    );
  }
  if (owner.kind !== 'Job') return owner.name;
  // A CronJob names each Job after itself and the minute, since 1970, at which it was due.
  const minute = /-(\d{8})$/.exec(owner.name)?.[1];
  const delay = Date.parse(creationTimestamp ?? '') - Number(minute) * 60_000;
  return Math.abs(delay) < LATEST_START_MS ? withoutSuffix(owner.name, [minute]) : owner.name;
}

function withoutSuffix(name: string, suffixes: (string | undefined)[]): string {
  const suffix = suffixes.find((one) => one && name.endsWith(`-${one}`));
  return suffix ? name.slice(0, -suffix.length - 1) : name;
}
