export interface Chained<Self> {
  readonly id: number;
  /** For the table alone. */
  next: Self | undefined;
}

/**
 * Objects by id, for ids that come nearly in order. A `Map` copies its table again and again under
 * millions of insertions and deletions, which took a third of the time of reading a trace.
 */
export class IdTable<Item extends Chained<Item>> {
  private size = 0;
  private slots = new Array<Item | undefined>(1024).fill(undefined);

  get(id: number): Item | undefined {
    let item = this.slots[this.slotOf(id)];
    while (item !== undefined && item.id !== id) item = item.next;
    return item;
  }

  /** Its id must be new. */
  add(item: Item): void {
    if (++this.size > this.slots.length) {
      const all = this.values();
      this.slots = new Array<Item | undefined>(2 * this.slots.length).fill(undefined);
      for (const each of all) this.link(each);
    }
    this.link(item);
  }

  /** It must be in the table. */
  delete(item: Item): void {
    const slot = this.slotOf(item.id);
    let before = this.slots[slot]!;
    this.size--;
    if (before === item) this.slots[slot] = item.next;
    else {
      while (before.next !== item) before = before.next!;
      before.next = item.next;
    }
  }

  values(): Item[] {
    const all: Item[] = [];
    for (let item of this.slots) for (; item !== undefined; item = item.next) all.push(item);
    return all;
  }

  /** The higher bits are folded in, so that a leak of every 1,024th goroutine is spread too. */
  private slotOf(id: number): number {
    return (id ^ (id >>> 10) ^ (id >>> 20)) & (this.slots.length - 1);
  }

  private link(item: Item): void {
    const slot = this.slotOf(item.id);
    item.next = this.slots[slot];
    this.slots[slot] = item;
  }
}
