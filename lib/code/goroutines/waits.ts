import { waitOf } from '@/lib/detect/explain/waits';
import type { Finding } from '@/lib/model/report';
import { fact, quote, type CodeReading } from '../facts/words';
import type { Stack } from '../go/origins';
import { callAt, startingOnLine, type FrameInCode } from '../go/places';
import { importedCall } from '../go/scope';
import { argumentsOf, calledName, operatorOf, rangedOver, receiverOf } from '../go/shapes';
import { child, findAll, type Node } from '../go/syntax';
import { readCall } from './calls';
import { readNil, readReceive, readSend, selectOf } from './channel-waits';
import { readCond, readMutex, readWaitGroup } from './locks';
import { readRepeated } from './repeats';
import { readSelect } from './select';

/** What the site's line waits on. Undefined where the line has no wait of the kind that the stack shows. */
export function readWait(
  finding: Finding,
  site: FrameInCode,
  stack: Stack,
): CodeReading | undefined {
  const wait = waitOf({ frames: finding.stack, state: finding.state });
  const isInLibrary = site.callee && !/^runtime\./.test(site.callee.function);
  const call = isInLibrary ? callAt(site) : undefined;
  if (isInLibrary) return call && readCallWait(call, wait, stack);

  const nodes = startingOnLine(site);
  const may = (kind: string): boolean => wait === kind || wait === 'nil' || wait === 'unknown';
  const select = nodes.find(({ kind }) => kind === 'SelectStatement');
  // A select with one case is compiled as that case alone.
  if (select && (may('select') || wait === 'forever' || isSingle(select)))
    return readSelect(select, stack);
  const send = may('send') && nodes.find(({ kind }) => kind === 'SendStatement')?.children[0];
  const loop = may('receive') ? nodes.find(rangedOver) : undefined;
  const receive =
    may('receive') &&
    (nodes.findLast((node) => operatorOf(node) === '<-')?.children[1] ??
      (loop && rangedOver(loop)));
  const channel = send || receive;
  if (!channel) return undefined;
  if (wait === 'nil') return readNil(channel, stack);
  const around = selectOf(channel);
  if (around && !isSingle(around)) return undefined;
  return send ? readSend(channel, stack) : readReceive(channel, stack, loop);
}

function isSingle(select: Node): boolean {
  const block = child(select, 'SelectBlock')!;
  return (
    findAll(
      block,
      ({ kind }) => kind === 'Case',
      () => false,
    ).length === 1
  );
}

function readCallWait(call: Node, wait: string, stack: Stack): CodeReading | undefined {
  const name = receiverOf(call) && calledName(call);
  if (importedCall(call) === 'time.Sleep') {
    return readRepeated(
      fact(`The goroutines sleep for ${quote(argumentsOf(call)[0])}.`, call),
      'sleeping',
      call,
      stack,
    );
  }
  if (wait === 'mutex' && (name === 'Lock' || name === 'RLock')) return readMutex(call, stack);
  if (wait === 'waitgroup' && name === 'Wait') return readWaitGroup(call, stack);
  if (wait === 'cond' && name === 'Wait') return readCond(call, stack);
  return readCall(call, stack, wait === 'io');
}
