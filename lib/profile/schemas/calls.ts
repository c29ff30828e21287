import { z } from 'zod';
import { frameSchema } from './frame';

export const diffSchema = z
  .object({
    type: z.string(),
    unit: z.string(),
    total: z.number(),
    baseTotal: z.number(),
    targetTotal: z.number(),
    changed: z.int().describe('How many functions changed, listed or not'),
    functions: z
      .array(z.object({ name: z.string(), flat: z.number(), cum: z.number() }))
      .describe('Largest absolute `flat` first'),
    note: z.string().optional().describe('Set where a side leaves rows or callers out'),
  })
  .meta({ id: 'Diff', description: "Every value is the target's minus the base's" });

export const flatAndCumSchema = z.object({
  flat: z.number().describe('The value of the samples that end here'),
  cum: z
    .number()
    .describe('The value of the samples that pass through here. A recursive call counts once'),
  baseFlat: z.number(),
  baseCum: z.number(),
});

export const topRowSchema = flatAndCumSchema
  .extend({
    key: z
      .string()
      .describe(
        'What sets the row apart: the function, followed by `file:line` when counting by line',
      ),
    frame: frameSchema,
  })
  .meta({ id: 'TopRow' });

export const measuresSchema = z
  .object({
    value: z.number(),
    base: z.number(),
    width: z
      .number()
      .describe('The sum of absolute values. It differs from `value` only where some are negative'),
    baseWidth: z.number(),
  })
  .meta({ id: 'Measures' });

export const treeNodeSchema = measuresSchema
  .extend({
    id: z
      .string()
      .describe(
        'For `zoom`. It depends only on the names from the root to here, so links stay good',
      ),
    parent: z.int().describe('An index in `nodes`, or -1 for the first node'),
    frame: z
      .int()
      .describe('An index in `frames`, or -1 for the root and for a node that stands for several'),
    self: z.number(),
    baseSelf: z.number(),
    merged: z
      .int()
      .optional()
      .describe('How many children of the parent, each too narrow to draw, this node stands for'),
    match: z
      .enum(['frame', 'within'])
      .optional()
      .describe('The search matches this frame, or one that was left out beneath it'),
  })
  .meta({ id: 'TreeNode' });

export const flameTreeSchema = z.object({
  frames: z.array(frameSchema),
  nodes: z
    .array(treeNodeSchema)
    .describe(
      'Parents come before children, and wider siblings before narrower. The first is zoomed to',
    ),
  trail: z
    .array(treeNodeSchema.pick({ id: true, frame: true }))
    .describe('The nodes above the zoomed one, from the root down'),
  total: measuresSchema.describe('Over all paths, whatever the zoom'),
  matched: measuresSchema
    .optional()
    .describe('Over the paths with a frame that the search matches, drawn or not'),
  zoomLost: z
    .literal(true)
    .optional()
    .describe('The node to zoom to is not in this data, so the tree starts at the root'),
});

export const labelValuesSchema = z.object({
  key: z.string(),
  values: z.array(z.string()).describe('Largest first'),
});
