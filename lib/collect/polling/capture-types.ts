/** What "Capture now" offers. `seconds` is the default of one that records for a while. */
export const CAPTURE_TYPES = {
  heap: { title: 'heap profile', path: 'heap' },
  allocs: { title: 'allocation profile', path: 'allocs' },
  goroutine: { title: 'goroutine profile', path: 'goroutine' },
  'goroutine-dump': { title: 'goroutine dump', path: 'goroutine?debug=2' },
  goroutineleak: { title: 'goroutineleak profile', path: 'goroutineleak' },
  cpu: { title: 'CPU profile', path: 'profile', seconds: 10 },
  block: { title: 'block profile', path: 'block' },
  mutex: { title: 'mutex profile', path: 'mutex' },
  threadcreate: { title: 'thread creation profile', path: 'threadcreate' },
  trace: { title: 'execution trace', path: 'trace', seconds: 5 },
} as const;

export type CaptureType = keyof typeof CAPTURE_TYPES;

export const LONGEST_CAPTURE_SECONDS = 120;
