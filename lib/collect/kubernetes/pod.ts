import { z } from 'zod';

const names = z.record(z.string(), z.string()).default({});
const resources = z.object({ limits: z.object({ memory: z.string() }).partial() }).partial();

const container = z.object({
  name: z.string(),
  image: z.string().default(''),
  ports: z
    .array(
      z.object({ containerPort: z.number(), name: z.string(), protocol: z.string() }).partial(),
    )
    .default([]),
  resources: resources.optional(),
  restartPolicy: z.string().optional(),
});

const time = z.string().nullish();
const state = z
  .object({
    terminated: z
      .object({ reason: z.string().optional(), startedAt: time, finishedAt: time })
      .optional(),
  })
  .optional();

const containerStatus = z.object({
  name: z.string(),
  imageID: z.string().default(''),
  resources: resources.optional(),
  state,
  lastState: state,
});

/** The fields that are read. The rest, which is most of a pod, is dropped at once. */
export const podSchema = z.object({
  metadata: z.object({
    name: z.string(),
    namespace: z.string(),
    generateName: z.string().optional(),
    creationTimestamp: time,
    deletionTimestamp: time,
    labels: names,
    annotations: names,
    ownerReferences: z
      .array(z.object({ kind: z.string(), name: z.string(), controller: z.boolean().optional() }))
      .default([]),
  }),
  spec: z.object({
    containers: z.array(container),
    initContainers: z.array(container).default([]),
    resources: resources.optional(),
  }),
  status: z
    .object({
      phase: z.string().optional(),
      podIP: z.string().optional(),
      containerStatuses: z.array(containerStatus).default([]),
      initContainerStatuses: z.array(containerStatus).default([]),
    })
    .prefault({}),
});

export type Pod = z.output<typeof podSchema>;
export type PodContainer = z.output<typeof container>;
export type ContainerStatus = z.output<typeof containerStatus>;
