import type { PathStep } from '@/lib/model/holders';

import type { ImageGoroutine } from '../image/image';
import type { Region } from '../image/region';
import { WORD } from '../read/memory';
import { UNSAFE_POINTER } from '../types/go-type';
import type { PlacedVariable } from '../types/scopes';
import { Cost, type Path } from './paths';
import { PointerSlot, type Route } from './slots';
import { guessStructs, scanSentValues, scanVariable } from './stack-values';
import { Unwinder, type CallSite, type StackFrame } from './unwind';
import type { Walker } from './walker';

/** A goroutine waits in these. What they hold is put down to the code that called them. */
const PLUMBING = /^(runtime|sync|internal\/[\w/]+)\.|^time\.Sleep$|\.(gowrap|deferwrap)\d+$|-fm$/;
/**
 * A goroutine that began with the program is a steadier answer than one that serves a request just
 * now. Each kind that began earlier adds a hop, and each doubling of its id adds most of one.
 */
const Youth = { perEarlierKind: 3, perDoubling: 2, max: 700 };
/** Generic code does not know its pointers' types, so any other variable gives better names. */
const GENERIC_COST = 200;

interface Described {
  /** The calls under way, innermost first, without plumbing. */
  calls: string[];
  variables: PlacedVariable[];
  structs: PointerSlot[];
}

export function addGoroutineRoots(walker: Walker): void {
  const { image, paths, scopes } = walker;
  const { functions } = image.program;
  const unwinder = new Unwinder(image.program, image.heap);
  const described = new Map<CallSite, Described>();
  const labels = new Map<string, PointerSlot>();
  const kinds = new Set<string>();

  function describe(site: CallSite): Described {
    if (!described.has(site)) {
      const calls = functions.framesAt(site.pc).map((frame) => frame.function);
      const own = calls.filter((name) => !PLUMBING.test(name));

      const variables = own.length > 0 ? scopes.variablesAt(site.fn, site.pc) : [];
      described.set(site, {
        calls: own,
        variables: variables.filter((v) => own.includes(v.function)),
        structs: own.length > 0 ? guessStructs(scopes, site) : [],
      });
    }
    return described.get(site)!;
  }

  function label(
    parent: Path,
    kind: PathStep['kind'],
    text: string,
    route: Route,
    cost: number,
  ): Path {
    const key = `${route}${text}`;
    if (!labels.has(key)) labels.set(key, new PointerSlot(route, UNSAFE_POINTER, [{ kind, text }]));
    return paths.labelled(parent, labels.get(key)!, cost);
  }

  function add(goroutine: ImageGoroutine, stack: Region): void {
    const { frames, doubtful } = unwinder.unwind(goroutine, stack);
    const calls = frames.flatMap(({ site }) => describe(site).calls);
    const started = frames.findLast(({ site }) => !/\.gowrap\d+$/.test(site.fn.name))?.site.fn;
    const entry = calls.at(-1) ?? (started ?? functions.at(goroutine.startPc))?.name ?? '?';
    const isRuntime = calls.length === 0 && frames.length > 0 && entry.startsWith('runtime.');
    // Many programs start all their goroutines through one function, so the next call counts too.
    if (!isRuntime) kinds.add(calls.slice(-2).join());
    const youth =
      Youth.perEarlierKind * kinds.size + Youth.perDoubling * Math.log2(goroutine.id + 1);
    let cost =
      goroutine.id === 1 ? Cost.mainGoroutine : Cost.goroutine + Math.min(youth, Youth.max);
    if (isRuntime) cost = Cost.runtime;
    const root = paths.root(
      isRuntime ? 'runtime' : 'goroutine',
      `goroutine ${scopes.short(entry)}`,
      cost,
    );
    root.slot.container = 'goroutines';
    root.containers = 1;
    root.length++;

    const untypedCost = Math.min(cost + Cost.untyped, Cost.runtime);
    const inCall = (name: string): Path =>
      name === entry ? root : label(root, 'frame', ` > ${scopes.short(name)}`, 'words', cost);

    // Outermost first, so that a value is named where it was declared and not where it was passed.
    const callers = new Map<StackFrame | undefined, Path>();
    let caller = root;
    for (const frame of frames.toReversed()) {
      const { calls: inFrame, variables } = describe(frame.site);
      if (inFrame.length > 0) caller = inCall(inFrame.at(-1)!);
      callers.set(frame, caller);
      for (const variable of variables) {
        const extra = variable.function.includes('[') ? GENERIC_COST : 0;
        const path = label(
          inCall(variable.function),
          'variable',
          `: ${variable.name}`,
          'whole',
          cost + extra,
        );
        scanVariable(walker, path, variable, stack, frame.top);
      }
    }
    const sending = label(caller, 'variable', ': sending', 'whole', cost + 1);
    sending.isCopy = true;
    scanSentValues(walker, sending, goroutine, stack);
    for (const frame of frames.toReversed()) {
      const unnamed = label(callers.get(frame)!, 'variable', ': ?', 'words', untypedCost);
      const { site } = frame;
      if (describe(site).calls.length > 0) unnamed.hints ??= () => scopes.typesUsedBy(site.fn);
      unnamed.isCopy = true;
      for (const slot of describe(site).structs) {
        const address = frame.top + slot.word * WORD;
        if (address >= frame.sp)
          walker.push(paths.labelled(unnamed, slot, untypedCost - 1), address, 0);
      }
      // A frame's arguments lie in its caller's frame.
      const end = frame === frames.at(-1) ? stack.address + stack.size : frame.top;
      walker.push(unnamed, frame.sp, (end - frame.sp) / WORD);
    }

    const record = image.heap.regionAt(goroutine.firstDefer);
    if (record) {
      const defers = label(root, 'variable', ': defers', 'defers', cost + 1);
      defers.slot.container = 'defers';
      walker.enqueue(defers, record, goroutine.firstDefer, 0);
    }
    for (const { value, frame } of doubtful) {
      const target = image.heap.regionAt(value);
      if (!target?.inHeap) continue;
      const path = label(callers.get(frame) ?? root, 'variable', ': ?', 'unsafe', Cost.staleWord);
      path.guess = true;
      path.hints ??= label(path.parent!, 'variable', ': ?', 'words', untypedCost).hints;
      walker.enqueue(path, target, value, 0);
    }
  }

  for (const goroutine of image.goroutines.toSorted((a, b) => a.id - b.id)) {
    if (goroutine.stack) add(goroutine, goroutine.stack);
  }
}
