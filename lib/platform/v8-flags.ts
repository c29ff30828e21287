import { setFlagsFromString } from 'node:v8';

/** V8 is tuned for speed at any cost in memory. It reads these as it runs, so they can be set late. */
const FLAGS = [
  // Prisma's query compiler is WebAssembly. Optimising it at once is a quarter of a start's CPU time.
  '--wasm-tiering-budget=200000000',
  // By default a heap may grow to four times its live size before it is collected.
  '--heap-growing-percent=30',
  // Each thread's young generation would grow to 32 MiB and stay there. The main thread's stays as
  // it is, and a worker's is two halves of this many MiB. With less, a profile's objects outlive
  // two collections while it is read.
  '--semi-space-growth-factor=1',
  '--min-semi-space-size=8',
  '--max-semi-space-size=8',
];

/** Call as each thread starts: V8 puts the growth factor back whenever it makes a thread. */
export function tuneV8ForMemory(): void {
  for (const flag of FLAGS) setFlagsFromString(flag);
}
