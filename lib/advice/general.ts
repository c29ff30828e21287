import type { Advice } from './types';

/** For evidence that shows growth but not its mechanism. */
export const GENERAL_ADVICE = {
  'retained-objects': {
    title: 'Objects that are kept for ever',
    explanation:
      'Objects allocated here stay reachable. A heap profile records where memory was allocated, not what refers to it.',
    fix: 'Follow the value from this line to the long-lived map, slice, list or closure that stores it, and find what should remove it.',
  },
  'stuck-goroutines': {
    title: 'Goroutines that never finish',
    explanation: 'Goroutines are started faster than they end.',
    fix: 'Find what each one waits for, and give it a way to end: a context, a deadline or a closed channel.',
  },
  'memory-outside-go': {
    title: 'Memory growing outside Go',
    explanation:
      "The process grows while Go's own accounts do not, so no Go heap profile can show it. The usual causes are C code called through cgo, mapped files and threads.",
    fix: "Capture native allocation stacks with bcc's memleak, cgoleak or jemalloc's profiler, and analyze those.",
  },
} satisfies Record<string, Advice>;
