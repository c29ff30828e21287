/**
 * The server cannot reach an agent, so the agent asks whether a person wants a capture. A request
 * goes from `asked` to `capturing` to `done` or `failed`, and is handed out once.
 */
import { z } from 'zod';
import { labelField, serviceField } from '../names';

export const CHECK_IN_MS = 2000;

export const agentFields = z.object({ service: serviceField, instance: labelField.default('') });

export const checkInBody = agentFields.extend({
  maxPauseMs: z.number().positive(),
  busyWith: z.string().optional().describe('The request that it is working on'),
});
export const checkInReply = z.object({
  requests: z.array(z.object({ id: z.string(), askedBy: z.string() })).max(1),
});

export const resultQuery = agentFields.extend({ request: z.string() });
export const failureBody = resultQuery.extend({ error: z.string().min(1).max(4000) });

export const agentReply = z.object({
  instance: z.string(),
  isOnline: z.boolean(),
  maxPauseMs: z.number().describe('It gives up rather than pause the process for longer'),
  lastPauseMs: z.number().nullable(),
  request: z
    .object({
      id: z.string(),
      state: z.enum(['asked', 'capturing', 'done', 'failed']),
      askedBy: z.string(),
      changedAt: z.iso.datetime(),
      error: z.string().nullable(),
      snapshotId: z.string().nullable(),
    })
    .nullable()
    .describe('The latest'),
});

export type CheckIn = z.infer<typeof checkInBody>;
export type CheckInReply = z.infer<typeof checkInReply>;
export type AgentJson = z.infer<typeof agentReply>;
