import type { ContainerKind, RootKind } from '@/lib/model/holders';
import { WORD } from '../read/memory';
import { ANY, FUNC, structOf, UNSAFE_POINTER, type GoType } from '../types/go-type';
import { Cost, type Path } from './paths';
import { ELEMENT, hiddenPointerTo, PointerSlot, typeStep } from './slots';
import type { Walker } from './walker';

/** What the runtime holds for the program, and its own records. Call before any other root. */
export function addRuntimeRoots(walker: Walker): void {
  const { image, paths } = walker;
  const records = setAside(
    walker,
    'runtime.allgs[]',
    image.goroutines.map(({ address }) => address),
  );
  records.slot.container = 'goroutines';
  records.containers = 1;
  records.length = image.goroutines.filter(({ stack }) => stack).length;
  setAside(walker, 'runtime.allp[]', image.processors);
  addTimers(walker);
  addFinalizers(walker);
  addCleanups(walker);
  const handles = paths.root('runtime', 'weak pointers', Cost.runtime, 'opaque');
  for (const handle of image.specials.weakHandles) {
    const region = image.heap.regionAt(handle);
    if (region?.inHeap) walker.enqueue(handles, region, handle, 0);
  }
}

/** No path may lead on through these records, so they pass for done until all else is. */
function setAside(walker: Walker, name: string, records: number[]): Path {
  const path = walker.paths.root('runtime', name, Cost.runtime, 'opaque');
  for (const address of records) {
    const region = walker.image.heap.regionAt(address);
    const object = region?.inHeap ? region.objectAt(address) : -1;
    if (!region || object < 0) continue;
    walker.claims.arrive(path, region, object);
    walker.claims.setDone(object, true);
    walker.push(path, address, 1);
  }
  return path;
}

function listRoot(walker: Walker, kind: RootKind, text: string, container: ContainerKind): Path {
  const root = walker.paths.root(kind, text, Cost.timer);
  root.slot.container = container;
  root.containers = 1;
  return root;
}

function addTimers(walker: Walker): void {
  const { heap, program } = walker.image;
  const { layout } = program;
  const root = listRoot(walker, 'timer', 'timers', 'timers');
  const argument = { name: '', offset: layout['timer.arg'], type: ANY };
  const timer = hiddenPointerTo(structOf('time.Timer', layout.timer, [argument]));
  const slot = new PointerSlot('whole', timer, [ELEMENT]);
  // Since Go 1.23 each entry also has the time that its timer is due.
  const stride = layout['timers.heap'] < 0 ? WORD : 2 * WORD;
  for (const processor of walker.image.processors) {
    const list = processor + layout['p.timers'] + Math.max(0, layout['timers.heap']);
    const [array, length] = [heap.word(list), heap.word(list + WORD)];
    const region = walker.storage(root, array, length * stride);
    for (let i = 0; region && i < length; i++, root.length++) {
      walker.follow(root, slot, region.chunk.take(region.wordAt(array + i * stride)), 0, 0);
    }
    walker.finishStorage(root);
  }
}

/** Makes each slot once. */
function slotsByType(
  make: (type: GoType) => PointerSlot,
): (type: GoType | undefined) => PointerSlot {
  const known = new Map<GoType | undefined, PointerSlot>([
    [undefined, new PointerSlot('unsafe', UNSAFE_POINTER, [ELEMENT])],
  ]);
  return (type) => {
    if (type && !known.has(type)) known.set(type, make(type));
    return known.get(type)!;
  };
}

/** An object with a finalizer keeps what it points at, and is never freed if that leads back to it. */
function addFinalizers(walker: Walker): void {
  const { specials, types, heap } = walker.image;
  const root = listRoot(walker, 'finalizer', 'finalizers', 'finalizers');
  const [call] = walker.slots.of(FUNC, ELEMENT);
  const slotOf = slotsByType((type) => new PointerSlot('whole', type, [ELEMENT, typeStep(type)]));
  root.length = specials.finalizers.length;
  for (const { object, pointerType, closure } of specials.finalizers) {
    walker.follow(root, call, closure, 0, 0);
    const region = heap.regionAt(object);
    if (!region?.inHeap) continue;
    const type = types.at(pointerType);
    const path = walker.paths.child(root, slotOf(type?.kind === 'pointer' ? type : undefined));
    path.quiet = true;
    walker.enqueue(path, region, Math.max(object, region.startOf(object)), 0);
  }
}

function addCleanups(walker: Walker): void {
  const { specials, reader, program } = walker.image;
  const root = listRoot(walker, 'finalizer', 'cleanups', 'finalizers');
  const [call] = walker.slots.of(FUNC, ELEMENT);
  const slotOf = slotsByType(
    (type) => new PointerSlot('whole', hiddenPointerTo(type), [ELEMENT, typeStep(type)]),
  );
  root.length = specials.cleanups.length;
  for (const { closure, argument } of specials.cleanups) {
    walker.follow(root, call, closure, 0, 0);
    const fn = argument ? program.functions.at(reader.word(closure)) : undefined;
    walker.follow(root, slotOf(fn && walker.scopes.firstParameter(fn)), argument, 0, 0);
  }
}
