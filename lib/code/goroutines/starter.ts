import { readCompiledName } from '../go/function-name';
import type { FrameInCode } from '../go/places';
import { callTaking, calledName } from '../go/shapes';
import type { Node } from '../go/syntax';
import { callsOf } from '../go/uses';

/** The statements that start goroutines in `entry`, the outermost frame of their stack. */
export function goStatementsOf(entry: FrameInCode): Node[] {
  if (readCompiledName(entry.frame.function).part === 'wrapper') {
    return entry.nodes.filter(({ kind }) => kind === 'GoStatement').slice(-1);
  }
  const launch = callTaking(entry.fn);
  // As errgroup's and WaitGroup's do.
  if (launch && /^(Try)?Go$/.test(calledName(launch)!)) return [launch];
  return callsOf(entry.fn)
    .calls.map(({ parent }) => parent!)
    .filter(({ kind }) => kind === 'GoStatement');
}
