import type { PossibleCause } from './types';

/** For evidence that shows growth but not its mechanism. */
export const GENERAL_CAUSES = {
  'retained-objects': {
    title: 'Something still refers to these objects',
    explanation: 'A long-lived map, slice, list or closure may refer to them.',
    fix: 'Use heap profiles to find the line that allocates them. Follow the value to where it is stored, and check what should remove it.',
  },
  'stuck-goroutines': {
    title: 'Goroutines start faster than they end',
    explanation: 'A goroutine dump shows what each one waits for, and which line started it.',
    fix: 'Capture a goroutine dump from /debug/pprof/goroutine?debug=2, and analyze it.',
  },
  'memory-outside-go': {
    title: 'Memory outside Go',
    explanation: 'C code called through cgo, mapped files and threads all count towards RSS.',
    fix: "Capture native allocation stacks with bcc's memleak, cgoleak or jemalloc's profiler, and analyze those.",
  },
} satisfies Record<string, PossibleCause>;
