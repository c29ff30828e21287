import { z } from 'zod';

export const memoryBreakdownSchema = z.object({
  liveHeapBytes: z.number(),
  gcHeadroomBytes: z
    .number()
    .describe('Garbage, and free heap that Go keeps for the next cycle or has not yet returned'),
  stackBytes: z.number(),
  runtimeBytes: z.number(),
  outsideGoBytes: z
    .number()
    .describe(
      'Resident memory that Go does not account for: C allocations, mapped files, the binary',
    ),
  totalBytes: z
    .number()
    .describe('The sum of the five parts before it. One that is not known is 0'),
  basis: z
    .enum(['rss', 'go'])
    .describe("`rss` when the total is the resident size, `go` when it is only Go's own accounts"),
  unreturnedBytes: z
    .number()
    .describe('The part of the headroom that is free, and that Go has not returned to the OS'),
  releasedBytes: z.number().describe('Returned to the OS, and so outside the total'),
});
