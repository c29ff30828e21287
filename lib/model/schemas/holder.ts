import { z } from 'zod';
import type { ContainerKind, ElementKind } from '../holders';

export const containerChangeSchema = z
  .object({
    // Not an enum: a capture from a later release may name more kinds.
    kind: z.string().describe('Such as map, slice or channel') as z.ZodType<ContainerKind>,
    key: z.string().describe('Its path, without the links that repeat in a list or a tree'),
    count: z.number().describe('How many there are'),
    length: z.number().describe('Their entries, added up'),
    elementKind: z
      .string()
      .describe(
        "Such as pointer or struct. Of a map's values, or of a set's keys",
      ) as z.ZodType<ElementKind>,
    elementType: z.string(),
    baseLength: z
      .number()
      .nullable()
      .describe('Null with no earlier capture, or where that one does not have it'),
  })
  .meta({
    id: 'ContainerChange',
    description: 'A container in one capture, and its length in an earlier one',
  });

export const findingHolderSchema = z
  .object({
    sentence: z
      .string()
      .describe('The answer in one sentence, with the middle of a long path left out'),
    path: z.string().describe('From the root, in full'),
    key: z.string().describe("The capture's row with the most of that memory"),
    bytes: z
      .number()
      .describe("What it holds of the memory from the finding's site and its related ones"),
    errorBytes: z
      .number()
      .describe(
        'Two standard errors of `bytes`, which is an estimate where allocations are sampled',
      ),
    baseBytes: z.number().nullable().describe('The same in the earlier capture. Null without one'),
    container: containerChangeSchema.nullable(),
    shared: z.boolean().describe('Other paths reach this memory too'),
    guess: z.boolean().describe('The evidence leaves room for another holder. `remarks` says why'),
    remarks: z
      .array(z.string())
      .describe('What else the reader must know before acting on it, a sentence each'),
    others: z
      .array(z.object({ path: z.string(), bytes: z.number(), baseBytes: z.number().nullable() }))
      .describe('Other holders of much memory from the same site'),
    capturedAt: z.iso.datetime(),
    snapshotId: z.string(),
    baseSnapshotId: z.string().nullable(),
  })
  .meta({
    id: 'FindingHolder',
    description: "What keeps a heap finding's memory alive, from captures of its process",
  });
