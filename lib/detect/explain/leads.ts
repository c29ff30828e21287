import type { Lead } from '@/lib/advice';
import type { Frame } from '@/lib/profile/model';
import { isApplication, originOf, waitingIndex } from '@/lib/profile/origin';
import { plainName, waitsForCaller } from '@/lib/profile/waiters';
import { shortFunction } from '@/lib/util/display';
import type { Run } from '../input/runs';
import type { StackGain } from '../input/stack-gains';
import { likelyOpener } from './caller';
import { isOwn, type GrowingSite } from './growing-site';
import { knownGoroutine } from './known-stacks';
import { newestStacks, stacksThrough } from './run-facts';
import { waitOf } from './waits';

const NEAREST_CALLER = 'is the nearest caller in your code';
const CLOSURE_SUFFIX = /(\.(func|gowrap)\d+)(\.(func|gowrap)?\d+)*$/;

/** The user's line, where a dependency allocates the most memory on its behalf. */
export function allocationLeads([stack]: StackGain[]): Lead[] {
  const own = stack?.frames.find(isOwn);
  const allocatesItself = own === stack?.frames.find(isApplication);
  return own && !allocatesItself ? [{ frame: own, why: NEAREST_CALLER }] : [];
}

/** A value is stored by the function that allocates it, or by the caller that it is returned to. */
const STORING_FRAMES = 2;

/** The one dependency, if there is just one, that allocates when the same code of the user's calls it. */
export function keeperLeads([stack]: StackGain[], run: Run): Lead[] {
  const application = stack?.frames.filter(isApplication) ?? [];
  if (application.length === 0 || !isOwn(application[0])) return [];
  const near = application.slice(0, STORING_FRAMES).map((frame) => frame.function);
  const calls = stacksThrough(near, run, 'heap').flatMap((frames) => {
    const own = frames.findIndex(isOwn);
    const isCall = own > 0 && near.includes(frames[own].function);
    return isCall && originOf(frames[own - 1]).module ? [[frames[own - 1], frames[own]]] : [];
  });
  if (new Set(calls.map(([callee]) => originOf(callee).module)).size !== 1) return [];
  const [[callee, caller]] = calls;
  const why = `calls ${shortFunction(callee.function)}, which also keeps memory. If the leaked value is passed to that call, the library may be holding it`;
  return [{ frame: caller, why }];
}

/** Where to read, for goroutines: the user's caller, whoever starts them, and what they wait for. */
export function goroutineLeads(stack: StackGain, others: GrowingSite[], run?: Run): Lead[] {
  const site = waitingIndex(stack.frames);
  const own = site < 0 ? undefined : stack.frames.slice(site).find(isOwn);
  const isSite = own === stack.frames[site];
  const starter = starterLead(stack);
  const leads = [
    own && !isSite ? { frame: own, why: NEAREST_CALLER } : undefined,
    starter,
    run && !own && !(starter && isOwn(starter.frame))
      ? (openerLead(stack, others, run) ?? (starter && callerLead(starter.frame, run)))
      : undefined,
    run && awaitedLead(stack, run),
  ];
  return leads.filter((lead) => lead !== undefined);
}

/** errgroup and the like start a goroutine for their caller, as they wait for it. */
function actsForItself(frame: Frame): boolean {
  return isApplication(frame) && !waitsForCaller([frame], 0);
}

/** The outermost function that is the goroutine's own work. */
function entryOf(frames: Frame[]): Frame | undefined {
  return frames.findLast((frame) => actsForItself(frame) && !/\.gowrap\d+$/.test(frame.function));
}

function starterLead({ frames, creator }: StackGain): Lead | undefined {
  if (creator && isOwn(creator)) return { frame: creator, why: 'starts these goroutines' };
  // The table's advice is about the call that opens the thing, not about the library's insides.
  if (knownGoroutine(frames)?.openedBy) return undefined;
  if (creator && actsForItself(creator)) return { frame: creator, why: 'starts these goroutines' };
  const entry = entryOf(frames);
  // A server starts a goroutine for each request, and its handler is only called.
  const callers = entry ? frames.slice(frames.lastIndexOf(entry) + 1).map(plainName) : [];
  if (
    !entry ||
    callers.some((name) => /^(net\/http|google\.golang\.org\/grpc)\.|\/http2\./.test(name))
  ) {
    return undefined;
  }
  const enclosing = entry.function.replace(CLOSURE_SUFFIX, '');
  return enclosing === entry.function
    ? {
        frame: { ...entry, line: 0 },
        why: 'is the function that these goroutines run. Find the code that starts it',
      }
    : {
        frame: { ...entry, function: enclosing, line: 0 },
        why: 'contains the function literal that these goroutines run, so it probably starts them',
      };
}

function openerLead(stack: StackGain, others: GrowingSite[], run: Run): Lead | undefined {
  const partners = others.filter(({ kind }) => kind === 'goroutine');
  for (const site of [{ kind: 'goroutine' as const, stacks: [stack] }, ...partners]) {
    const frame = likelyOpener(site, run);
    const why =
      'may be what starts these goroutines. Of your calls into this library, this call had the most heap growth';
    if (frame) return { frame, why };
  }
  return undefined;
}

/** A goroutine's stack ends where it started, but other stacks may show who calls its starter. */
function callerLead(starter: Frame, run: Run): Lead | undefined {
  const callers = stacksThrough([starter.function], run).flatMap((frames) => {
    const at = frames.findIndex((frame) => frame.function === starter.function);
    return (at >= 0 && frames.slice(at).find(isOwn)) || [];
  });
  const isOnlyOne = new Set(callers.map((frame) => frame.function)).size === 1;
  const why = `is the only function of yours that calls ${shortFunction(starter.function)} in these profiles`;
  return isOnlyOne ? { frame: callers[0], why } : undefined;
}

/** Where the goroutines that these wait for are, if the same profile shows them. */
function awaitedLead(stack: StackGain, run: Run): Lead | undefined {
  const site = stack.frames[waitingIndex(stack.frames)];
  const known = knownGoroutine(stack.frames);
  if (!site || !(known ? known.waitsFor : waitOf(stack) === 'waitgroup')) return undefined;
  const isAwaited = ({ frames, creator }: StackGain): boolean =>
    known?.waitsFor
      ? frames.some((frame) => known.waitsFor!.test(plainName(frame))) &&
        frames.some((frame) => frame.function === site.function && frame.line === site.line)
      : creator?.function === site.function ||
        !!entryOf(frames)?.function.startsWith(`${site.function}.func`);
  const [awaited] = newestStacks(run, 'goroutine')
    .filter(isAwaited)
    .sort((a, b) => b.gain - a.gain);
  const frame = awaited?.frames[waitingIndex(awaited.frames)];
  const why = known
    ? 'is where a call from the same line is still running, and these goroutines may be waiting for it'
    : 'is where the goroutines started by the waiting function are blocked';
  return frame && { frame, why };
}
