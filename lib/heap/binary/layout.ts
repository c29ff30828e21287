import { UserError } from '@/lib/util/errors';
import type { BuildInfo } from './build-info';
import { Attribute, type Dwarf } from './dwarf';
import RECORDED from './layouts.json';

/**
 * Where the runtime keeps things. `type.field` is an offset, `type` is a size and `_Name` is a
 * constant. Each is -1 in a release that lacks it.
 */
const FACTS = [
  ...(['_KindSpecialFinalizer', '_KindSpecialProfile', '_KindSpecialCleanup'] as const),
  ...(['_KindSpecialWeakHandle', 'special.kind', 'specialprofile.b'] as const),
  ...(['specialfinalizer.fn', 'specialfinalizer.ot', 'specialWeakHandle.handle'] as const),
  ...(['specialCleanup.fn', 'specialCleanup.cleanup', 'cleanupFn'] as const),
  ...(['cleanupQueue.all', 'cleanupBlockHeader.alllink', 'cleanupBlockHeader.n'] as const),
  ...(['cleanupBlock.cleanups', 'mheap.allspans', 'mheap.sweepgen', 'spanInlineMarkBits'] as const),
  ...(['mspan.startAddr', 'mspan.npages', 'mspan.freeindex', 'mspan.nelems'] as const),
  ...(['mspan.allocBits', 'mspan.sweepgen', 'mspan.spanclass', 'mspan.state'] as const),
  ...(['mspan.elemsize', 'mspan.specials', 'mspan.largeType', 'bucket', 'bucket.nstk'] as const),
  ...(['g._defer', 'g.sched', 'g.syscallsp', 'g.syscallpc', 'g.atomicstatus', 'g.goid'] as const),
  ...(['g.startpc', '_defer.fn', '_defer.link', 'p', 'p.id', 'p.timers', 'timers.heap'] as const),
  ...(['timer', 'timer.arg', 'timeTimer.timer', 'hchan', 'hchan.elemtype', 'hmap'] as const),
  ...(['moduledata.typelinks', 'moduledata.gcdatamask', 'moduledata.gcbssmask'] as const),
  ...(['g.m', 'm.gsignal', 'm.vdsoSP', 'm.vdsoPC'] as const),
  ...([
    'g.waiting',
    'sudog',
    'sudog.elem',
    'sudog.c',
    'sudog.waitlink',
    'moduledata.next',
  ] as const),
] as const;

export type Layout = Record<(typeof FACTS)[number], number>;

/** Only releases that the tests have been run on. `npm run fixtures:layouts` records them. */
const LAYOUTS = RECORDED as Partial<Record<string, Layout>>;
/** These change the heap's layout, so what was recorded for their release does not hold. */
const LAYOUT_EXPERIMENT = /\w*(greenteagc|swissmap)/;

export function checkRelease(name: string, { goVersion, release }: BuildInfo): void {
  if (LAYOUTS[release] && !goVersion.includes('noallocheaders')) return;
  const releases = Object.keys(LAYOUTS);
  const known = `Go ${releases[0]} to ${releases.at(-1)}`;
  throw new UserError(
    'unknown_format',
    `${name} was built with ${goVersion}. leakscope holders supports ${known}.`,
  );
}

export function recordedLayout(name: string, { goVersion, release }: BuildInfo): Layout {
  const experiment = LAYOUT_EXPERIMENT.exec(goVersion)?.[0];
  if (!experiment) return LAYOUTS[release]!;
  throw new UserError(
    'unknown_format',
    `${name} is stripped and was built with GOEXPERIMENT=${experiment}. ` +
      'Pass an unstripped build of the same source with --binary.',
  );
}

export function layoutOf(dwarf: Dwarf): Layout {
  const lookUp = (fact: string): number | undefined => {
    const [name, field] = fact.split('.');
    const offset = dwarf.named(`runtime.${name}`);
    if (offset === undefined) return undefined;
    let entry = dwarf.entryAt(offset);
    if (name.startsWith('_Kind')) return dwarf.number(entry, Attribute.value);
    // A struct has a typedef of the same name, and either may come first.
    const target = dwarf.number(entry, Attribute.type);
    if (target !== undefined) entry = dwarf.entryAt(target);
    if (!field) return dwarf.number(entry, Attribute.size);
    const member = dwarf.children(entry).find((child) => dwarf.name(child) === field);
    return member && dwarf.number(member, Attribute.offset);
  };
  return Object.fromEntries(FACTS.map((fact) => [fact, lookUp(fact) ?? -1])) as Layout;
}
