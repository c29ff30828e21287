import type { Layout } from '../binary/layout';
import type { Program } from '../binary/program';
import { WORD, type Extent } from '../read/memory';
import type { Reader } from '../read/reader';
import type { Anchors } from './anchors';
import type { Specials } from './image';

/** `runtime.finBlock` and `runtime.finalizer`, which no release that is read has changed. */
const BLOCK = { count: 16, entries: 24, maxCount: 101 };
const FINALIZER = { object: 8, pointerType: 32, bytes: 40 };
const MAX_CLEANUPS_PER_BLOCK = 64;

/** Reads one span's list. `tick` is called now and then, and may throw. */
export function readSpecials(
  layout: Layout,
  reader: Reader,
  span: Extent,
  first: number,
  into: Specials,
  tick: () => void,
): void {
  // The offset is 16 bits wide where the kind follows it closely.
  const wide = layout['special.kind'] >= 2 * WORD;
  // Brent's method: a loop comes back to the record that was marked at the last power of two.
  let [marked, previous] = [0, span.address];
  for (let [at, count] = [first, 1]; at && at !== marked; at = reader.word(at), count++) {
    if ((count & (count - 1)) === 0) marked = at;
    if (count % 1024 === 0) tick();

    const kind = reader.u8(at + layout['special.kind']);
    const object = span.address + (wide ? reader.word(at + WORD) : reader.u16(at + WORD));
    // The list is in order. In a process that runs, a record may be freed and lead anywhere.
    if (object < previous || object >= span.address + span.size) return;
    previous = object;
    if (kind === layout._KindSpecialProfile) {
      into.samples.push(object, reader.word(at + layout['specialprofile.b']));
    } else if (kind === layout._KindSpecialFinalizer) {
      const closure = reader.word(at + layout['specialfinalizer.fn']);
      const pointerType = reader.word(at + layout['specialfinalizer.ot']);
      into.finalizers.push({ object, closure, pointerType });
    } else if (kind === layout._KindSpecialCleanup) {
      const field = Math.max(layout['specialCleanup.fn'], layout['specialCleanup.cleanup']);
      into.cleanups.push(readCleanup(layout, reader, at + field));
    } else if (kind === layout._KindSpecialWeakHandle) {
      into.weakHandles.push(reader.word(at + layout['specialWeakHandle.handle']));
    }
  }
}

function readCleanup(layout: Layout, reader: Reader, at: number): Specials['cleanups'][number] {
  if (layout.cleanupFn < 0) return { closure: reader.word(at), argument: 0 };
  return { closure: reader.word(at + WORD), argument: reader.word(at + 2 * WORD) };
}

/** Finalizers and cleanups that wait to run. They pile up behind one that blocks. */
export function readQueues(
  program: Program,
  anchors: Anchors,
  reader: Reader,
  into: Specials,
): void {
  const { layout } = program;
  const seen = new Set<number>();
  function* blocks(head: number, link: number): Generator<number> {
    for (let at = reader.word(head); reader.has(at) && !seen.has(at); at = reader.word(at + link)) {
      seen.add(at);
      yield at;
    }
  }

  for (const block of anchors.finalizerBlocks().flatMap((head) => [...blocks(head, 0)])) {
    const count = reader.u32(block + BLOCK.count);
    for (let i = 0; i < count && count <= BLOCK.maxCount; i++) {
      const at = block + BLOCK.entries + i * FINALIZER.bytes;
      const [closure, object] = [reader.word(at), reader.word(at + FINALIZER.object)];
      // Go 1.24 queues its cleanups here, with no object.
      if (!object) into.cleanups.push({ closure, argument: 0 });
      else
        into.finalizers.push({
          object,
          closure,
          pointerType: reader.word(at + FINALIZER.pointerType),
        });
    }
  }

  const queue = program.addressOf('runtime.gcCleanups');
  if (!queue) return;
  const link = layout['cleanupBlockHeader.alllink'];
  for (const block of blocks(queue + layout['cleanupQueue.all'], link)) {
    const count = Math.min(
      reader.u32(block + layout['cleanupBlockHeader.n']),
      MAX_CLEANUPS_PER_BLOCK,
    );
    for (let i = 0; i < count; i++) {
      const at = block + layout['cleanupBlock.cleanups'] + i * Math.max(WORD, layout.cleanupFn);
      into.cleanups.push(readCleanup(layout, reader, at));
    }
  }
}
