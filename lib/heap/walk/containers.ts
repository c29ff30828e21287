import type { Region } from '../image/region';
import { WORD } from '../read/memory';
import { ANY, FUNC } from '../types/go-type';
import type { Path } from './paths';
import { ELEMENT, KEY, type Route } from './slots';
import type { Visitor, Walker } from './walker';

/** Words in `runtime.hchan`, `list.Element`, and the parts of `sync.Map` and `sync.Pool`. */
export const CHANNEL = { length: 0, capacity: 1, buffer: 2 };
const LIST_ELEMENT = { next: 0, previous: 1, list: 2, value: 3, words: 5 };
const TRIE_ENTRY = { overflow: 1, key: 2, value: 4, words: 6 };
const TRIE_BRANCH = { parent: 2, children: 3, words: 19 };
const POOL_SHARD = { item: 0, head: 2, tail: 3, words: 16 };
const POOL_RING = { items: 1, length: 2, next: 4, previous: 5, words: 6 };

/** These show as one step, `[]`, however they are built inside. */
export function containerVisitors(walker: Walker): Partial<Record<Route, Visitor>> {
  const { slots, claims, image } = walker;
  const { layout } = image.program;

  /** Visits the nodes of a linked structure. `visit` adds the next ones to the list it is given. */
  function eachNode(
    path: Path,
    first: number[],
    words: number,
    visit: (region: Region, word: number, next: number[]) => void,
  ): void {
    for (let address; (address = first.pop()) !== undefined;) {
      const region = walker.storage(path, address, words * WORD);
      if (region) visit(region, region.wordAt(address), first);
      walker.finishStorage(path);
    }
  }

  function scanItem(path: Path, { chunk }: Region, word: number): void {
    if (chunk.value(word) !== 0) path.owner.length++;
    walker.scan(path.owner, slots.of(ANY, ELEMENT), chunk, word);
  }

  const channel: Visitor = (path, region, address) => {
    if (!region.inHeap || address + layout.hchan > region.endOf(address)) {
      return walker.postpone(path, address);
    }
    const { owner } = path;
    const isNew = !claims.isClaimed(region.objectAt(address));
    walker.storage(path, address, layout.hchan);
    const { element } = owner.slot.type;
    const [length, capacity] = [CHANNEL.length, CHANNEL.capacity].map((word) =>
      walker.wordIn(region, address + word * WORD),
    );
    // A channel with no pointers was not copied, and its buffer follows it in the same object.
    const fits = region.copied || address + capacity * element.size <= region.endOf(address);
    if (isNew && fits && length <= capacity && capacity < 2 ** 32) {
      owner.containers++;
      owner.length += length;
      owner.capacity += capacity;
    }
    if (region.copied) {
      const [{ chunk }, first] = [region, region.wordAt(address)];
      const buffer = chunk.take(first + CHANNEL.buffer);
      const items = walker.storage(path, buffer, capacity * element.size);
      const inItem = slots.of(element, ELEMENT);
      for (let i = 0; items && inItem.length > 0 && i < capacity; i++) {
        walker.scan(owner, inItem, items.chunk, items.wordAt(buffer + i * element.size));
      }
      // The rest leads to waiting goroutines, which the channel does not own.
      for (let word = first; word < first + layout.hchan / WORD; word++) {
        const pointer = chunk.take(word);
        const target = pointer ? image.heap.regionAt(pointer) : undefined;
        if (target) walker.enqueue(walker.runtime, target, pointer, 0);
      }
    }
    walker.finishStorage(path);
  };

  const list: Visitor = (path, _region, address) => {
    // The ring closes at an element inside the list itself, the only one that is in no list.
    const isElement = (pointer: number): boolean =>
      image.heap.word(pointer + LIST_ELEMENT.list * WORD) !== 0;
    if (!isElement(address)) return;
    path.owner.containers++;
    eachNode(path, [address], LIST_ELEMENT.words, (node, word, next) => {
      const following = node.chunk.take(word + LIST_ELEMENT.next);
      if (!following) return;
      node.chunk.take(word + LIST_ELEMENT.previous);
      node.chunk.take(word + LIST_ELEMENT.list);
      scanItem(path, node, word + LIST_ELEMENT.value);
      if (isElement(following)) next.push(following);
    });
  };

  const syncMap: Visitor = (path, _region, address) => {
    path.owner.containers++;
    eachNode(path, [address], TRIE_ENTRY.words, (node, word, next) => {
      const { chunk } = node;
      const isEntry = chunk.bytes[word * WORD] !== 0;
      if (isEntry) {
        walker.scan(path.owner, slots.of(ANY, KEY), chunk, word + TRIE_ENTRY.key);
        walker.scan(path.owner, slots.of(ANY, ELEMENT), chunk, word + TRIE_ENTRY.value);
        path.owner.length++;
        next.push(chunk.take(word + TRIE_ENTRY.overflow));
      } else if (node.objectBytes >= TRIE_BRANCH.words * WORD) {
        chunk.take(word + TRIE_BRANCH.parent);
        for (let i = TRIE_BRANCH.children; i < TRIE_BRANCH.words; i++)
          next.push(chunk.take(word + i));
      }
    });
  };

  const pool: Visitor = (path, _region, address, count) => {
    const rings: number[] = [];
    path.owner.containers++;
    eachNode(path, [address], count * POOL_SHARD.words, (shards, first) => {
      for (let word = first; word < first + count * POOL_SHARD.words; word += POOL_SHARD.words) {
        scanItem(path, shards, word + POOL_SHARD.item);
        rings.push(
          shards.chunk.take(word + POOL_SHARD.head),
          shards.chunk.take(word + POOL_SHARD.tail),
        );
      }
    });
    eachNode(path, rings, POOL_RING.words, ({ chunk }, word, next) => {
      const [array, length] = [
        chunk.take(word + POOL_RING.items),
        chunk.value(word + POOL_RING.length),
      ];
      const items = walker.storage(path, array, length * ANY.size);
      for (let i = 0; items && i < length; i++)
        scanItem(path, items, items.wordAt(array + i * ANY.size));
      next.push(chunk.take(word + POOL_RING.next), chunk.take(word + POOL_RING.previous));
    });
  };

  const defers: Visitor = (path, _region, address) => {
    const [call, link] = [layout['_defer.fn'] / WORD, layout['_defer.link'] / WORD];
    path.containers++;
    eachNode(path, [address], link + 1, ({ chunk }, word, next) => {
      path.length++;
      walker.scan(path, slots.of(FUNC, ELEMENT), chunk, word + call);
      next.push(chunk.take(word + link));
    });
  };

  return { channel, list, syncMap, pool, defers };
}
