/** Small enough for V8 to keep a word unboxed. */
const BITS = 30;

/** Goroutine ids come in runs, so a set of bits is far smaller and quicker than a `Set`. */
export class IdSet {
  private readonly words = new Map<number, number>();
  /** The word last used. It is stored in `words` when another is. */
  private index = 0;
  private word = 0;

  has(id: number): boolean {
    const bit = this.turnTo(id);
    return (this.word & bit) !== 0;
  }

  add(id: number): void {
    const bit = this.turnTo(id);
    this.word |= bit;
  }

  /** Gives the id's bit in `word`. */
  private turnTo(id: number): number {
    const index = Math.floor(id / BITS);
    if (index !== this.index) {
      this.words.set(this.index, this.word);
      this.word = this.words.get(index) ?? 0;
      this.index = index;
    }
    return 1 << (id % BITS);
  }
}
