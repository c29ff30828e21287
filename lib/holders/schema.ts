import { z } from 'zod';
import { HOLDERS_FORMAT, HOLDERS_VERSION } from '@/lib/model/holders';
import type { Container, Holder, HoldersCapture, PathStep } from '@/lib/model/holders';
import { sumOf } from '@/lib/util/collections';

/** Each step's frame is named by the whole path to it, so the cost of a path is its square. */
export const MOST_STEPS = 300;
/** With `--site`, each holder's share is rounded by itself. */
const ROUNDING_SLACK = 1.01;

type Fields<T> = Record<keyof T, z.ZodType>;

const amount = z.number().min(0).max(Number.MAX_SAFE_INTEGER);

/** A later release may name more kinds, and those still read as text. */
function name<Name extends string>(): z.ZodType<Name> {
  return z.string().min(1) as z.ZodType as z.ZodType<Name>;
}

export const frameSchema = z.object({ function: z.string(), file: z.string(), line: z.int() });

const container = z.object({
  kind: name<Container['kind']>(),
  path: z.string(),
  key: z.string(),
  count: amount,
  length: amount,
  capacity: amount.nullable(),
  elementKind: name<Container['elementKind']>(),
  elementType: z.string(),
} satisfies Fields<Container>);

const holder = z
  .object({
    path: z.string().min(1),
    bytes: amount,
    objects: amount,
    key: z.string(),
    root: name<Holder['root']>(),
    steps: z
      .array(z.object({ kind: name<PathStep['kind']>(), text: z.string() }))
      .min(1)
      .max(MOST_STEPS),
    type: z.string(),
    totalBytes: amount,
    retainedBytes: amount,
    shared: z.boolean(),
    sharedWith: z.array(z.string()),
    guess: z.boolean(),
    containers: z.array(container),
    pinned: z.object({ usedBytes: amount, arrayBytes: amount }).nullable(),
    allocations: z.array(
      z.object({ stack: z.array(frameSchema), bytes: amount, objects: amount, samples: amount }),
    ),
  } satisfies Fields<Holder>)
  .refine(({ path, steps }) => path === steps.map(({ text }) => text).join(''), {
    path: ['steps'],
    error: 'they do not spell its path',
  });

export const captureSchema = z
  .object({
    format: z.literal(HOLDERS_FORMAT),
    version: z.literal(HOLDERS_VERSION),
    capturedAt: z.iso.datetime({ offset: true }).nullable(),
    source: name<HoldersCapture['source']>(),
    goVersion: z.string(),
    buildId: z.string(),
    program: z.string(),
    pause: z.object({ ms: amount, estimatedMs: amount }).nullable(),
    processStartedAt: z.iso.datetime({ offset: true }).optional(),
    sampleRate: amount,
    reachableBytes: amount,
    reachableObjects: amount,
    site: z.string().nullable(),
    unsampledBytes: amount.optional(),
    holders: z.array(holder),
    types: z.array(z.object({ type: z.string(), bytes: amount, objects: amount })),
    warnings: z.array(z.string()),
  } satisfies Fields<HoldersCapture>)
  .refine(
    ({ holders, reachableBytes }) =>
      sumOf(holders, ({ bytes }) => bytes) <= reachableBytes * ROUNDING_SLACK,
    { path: ['holders'], error: 'they add up to more than reachableBytes' },
  ) satisfies z.ZodType<HoldersCapture>;
