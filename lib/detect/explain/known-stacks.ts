import { libraryOfFunction, type Library } from '@/lib/advice/known-libraries';
import type { Frame } from '@/lib/profile/model';
import { isApplication, waitingIndex } from '@/lib/profile/origin';
import { plainName, waitsForCaller } from '@/lib/profile/waiters';
import { beneathOwnCode } from './growing-site';
import { KNOWN_ALLOCATIONS } from './known/allocations';
import { KNOWN_GOROUTINES } from './known/goroutines';
import type { KnownGoroutine, KnownStack } from './known/types';

export const KNOWN_STACKS: KnownStack[] = [...KNOWN_GOROUTINES, ...KNOWN_ALLOCATIONS];

/** A server's frames above a handler say nothing of what the handler does. */
function belowHandler(frames: Frame[]): Frame[] {
  const handler = frames.findIndex(({ function: name }) => name.endsWith('.ServeHTTP'));
  return handler < 0 ? frames : frames.slice(0, handler);
}

/** The entry for a goroutine's stack. Frames above its site are callers, and do not count. */
export function knownGoroutine(frames: Frame[]): KnownGoroutine | undefined {
  const site = waitingIndex(frames);
  const names = belowHandler(site < 0 ? frames : frames.slice(0, site + 1)).map(plainName);
  const has = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
  const leaf = names.find((name) => !name.startsWith('runtime.')) ?? '';
  return KNOWN_GOROUTINES.find(
    ({ calls, over, isLeaf }) => (isLeaf ? calls.test(leaf) : has(calls)) && (!over || has(over)),
  );
}

/** The functions that allocated on behalf of the user's code. */
export function allocatorNames(frames: Frame[]): string[] {
  return belowHandler(beneathOwnCode(frames)).map(plainName);
}

/**
 * The known library that a goroutine waits in or memory is allocated in. Where one is built on
 * another, as gRPC is on HTTP/2, it is the outer one. `frames` is leaf first.
 */
export function libraryOf(frames: Frame[]): Library | undefined {
  let outermost: Library | undefined;
  // Whatever database/sql calls is its driver, known or not.
  const driverEnd = beneathOwnCode(frames).findIndex((frame) =>
    frame.function.startsWith('database/sql.'),
  );
  for (const [index, frame] of belowHandler(frames).entries()) {
    if (index < driverEnd) continue;
    const library = libraryOfFunction(frame);
    if (!library && isApplication(frame) && !waitsForCaller(frames, index)) break;
    // net/http hands a connection over to HTTP/2, and stays above it in the stack.
    if (library && !(library === 'http' && outermost === 'http2')) outermost = library;
  }
  return outermost;
}
