import type { PathStep } from '@/lib/model/holders';
import type { Goroutine } from '../image/image';
import type { Region } from '../image/region';
import { WORD } from '../read/memory';
import { UNSAFE_POINTER } from '../types/go-type';
import type { PlacedVariable } from '../types/scopes';
import { Cost, type Path } from './paths';
import { Slot, type Route } from './slots';
import { Unwinder, type CallSite, type StackFrame } from './unwind';
import { UNKNOWN_LENGTH, type Walker } from './walker';

/** A goroutine waits in these. What they hold is put down to the code that called them. */
const PLUMBING = /^(runtime|sync|internal\/[\w/]+)\.|^time\.Sleep$|\.(gowrap|deferwrap)\d+$|-fm$/;
/**
 * Per doubling of its id. A goroutine that began with the program is a steadier answer than one
 * that serves a request just now, and is worth a few more hops.
 */
const YOUTH_COST = 2;

interface Described {
  /** The calls under way, innermost first, without plumbing. */
  calls: string[];
  variables: PlacedVariable[];
}

export function addGoroutineRoots(walker: Walker): void {
  const { image, paths, scopes } = walker;
  const { functions } = image.program;
  const unwinder = new Unwinder(image.program, image.heap);
  const described = new Map<CallSite, Described>();
  const labels = new Map<string, Slot>();

  function describe(site: CallSite): Described {
    if (!described.has(site)) {
      const calls = functions.framesAt(site.pc).map((frame) => frame.function);
      const own = calls.filter((name) => !PLUMBING.test(name));
      // A variable with no list of places has one for the whole function, in scope or not.
      const variables = own.length > 0 ? scopes.variablesAt(site.fn, site.pc) : [];
      described.set(site, {
        calls: own,
        variables: variables.filter((v) => own.includes(v.function)),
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
    if (!labels.has(key)) labels.set(key, new Slot(route, UNSAFE_POINTER, [{ kind, text }]));
    return paths.labelled(parent, labels.get(key)!, cost);
  }

  function add(goroutine: Goroutine, stack: Region): void {
    const { frames, doubtful } = unwinder.unwind(goroutine, stack);
    const outermost = frames.findLast(({ site }) => describe(site).calls.length > 0);
    const started = frames.findLast(({ site }) => !/\.gowrap\d+$/.test(site.fn.name))?.site.fn;
    const entry = outermost
      ? describe(outermost.site).calls.at(-1)!
      : ((started ?? functions.at(goroutine.startPc))?.name ?? '?');
    const isRuntime = !outermost && frames.length > 0 && entry.startsWith('runtime.');
    let cost =
      goroutine.id === 1
        ? Cost.mainGoroutine
        : Cost.goroutine + YOUTH_COST * Math.log2(goroutine.id + 1);
    if (isRuntime) cost = Cost.runtime;
    const root = paths.root(
      isRuntime ? 'runtime' : 'goroutine',
      `goroutine ${scopes.short(entry)}`,
      cost,
    );
    root.slot.container = 'goroutines';
    root.containers = 1;
    root.length++;

    const untypedCost = Math.max(root.cost, Math.min(root.cost + Cost.untyped, Cost.runtime));
    const inCall = (name: string): Path =>
      name === entry ? root : label(root, 'frame', ` > ${scopes.short(name)}`, 'words', root.cost);

    // Outermost first, so that a value is named where it was declared and not where it was passed.
    const callers = new Map<StackFrame | undefined, Path>();
    let caller = { path: root, site: undefined as CallSite | undefined };
    for (const frame of frames.toReversed()) {
      const { calls, variables } = describe(frame.site);
      if (calls.length > 0) caller = { path: inCall(calls.at(-1)!), site: frame.site };
      callers.set(frame, caller.path);
      for (const variable of variables) {
        const path = label(
          inCall(variable.function),
          'variable',
          `: ${variable.name}`,
          'whole',
          root.cost,
        );
        scanVariable(walker, path, variable, stack, frame.top);
      }
    }
    for (const frame of frames.toReversed()) {
      if (describe(frame.site).calls.length > 0) caller.site = frame.site;
      const unnamed = label(callers.get(frame)!, 'variable', ': ?', 'words', untypedCost);
      const { site } = caller;
      if (site) unnamed.hints ??= () => scopes.typesUsedBy(site.fn);
      // A frame's arguments lie in its caller's frame.
      const end = frame === frames.at(-1) ? stack.address + stack.size : frame.top;
      walker.push(unnamed, frame.sp, (end - frame.sp) / WORD);
    }

    const record = image.heap.regionAt(goroutine.firstDefer);
    if (record) {
      const defers = label(root, 'variable', ': defers', 'defers', root.cost + 1);
      defers.slot.container = 'defers';
      walker.enqueue(defers, record, goroutine.firstDefer, 0);
    }
    for (const { value, frame } of doubtful) {
      const target = image.heap.regionAt(value);
      if (!target?.inHeap) continue;
      const path = label(callers.get(frame) ?? root, 'variable', ': ?', 'unsafe', Cost.staleWord);
      path.guess = true;
      if (frame) path.hints ??= () => scopes.typesUsedBy(frame.site.fn);
      walker.enqueue(path, target, value, 0);
    }
  }

  for (const goroutine of image.goroutines.toSorted((a, b) => a.id - b.id)) {
    if (goroutine.stack) add(goroutine, goroutine.stack);
  }
}

/** The compiler may have split a variable, and kept only some of its words on the stack. */
function scanVariable(
  walker: Walker,
  path: Path,
  { type, pieces }: PlacedVariable,
  stack: Region,
  top: number,
): void {
  const { chunk } = stack;
  const inStack = (address: number, size: number): boolean =>
    address >= stack.address &&
    address + size <= stack.address + stack.size &&
    address % WORD === 0;
  const slots = walker.slots.of(type);
  if (pieces[0].size >= type.size) {
    const address = top + pieces[0].frameOffset;
    if (inStack(address, type.size)) walker.scan(path, slots, chunk, stack.wordAt(address));
    return;
  }
  const place = (word: number): number | undefined => {
    const piece = pieces.find(
      ({ offset, size }) => word * WORD >= offset && word * WORD < offset + size,
    );
    const address = piece && top + piece.frameOffset + word * WORD - piece.offset;
    return address !== undefined && inStack(address, WORD) ? stack.wordAt(address) : undefined;
  };
  const valueOf = (word: number): number => {
    const at = place(word);
    return at === undefined ? UNKNOWN_LENGTH : chunk.value(at);
  };
  for (const slot of slots) {
    const isInterface = slot.route === 'interface';
    const at = slot.repeated ? undefined : place(slot.word + Number(isInterface));
    const pointer = at === undefined ? 0 : chunk.take(at);
    const detail = valueOf(isInterface ? slot.word : slot.word + 1);
    if (pointer) walker.follow(path, slot, pointer, detail, valueOf(slot.word + 2));
  }
}
