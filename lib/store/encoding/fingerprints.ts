import { Growable } from '@/lib/profile/growable';
import { traitsKey } from '@/lib/profile/intern';
import type { Frame, Snapshot } from '@/lib/profile/model';

/** 96 bits. Among ten million stacks of one service, two share a print with odds of 1 in 10^15. */
export const PRINT_WORDS = 3;

/**
 * Gives each sample a print of its frames and traits, which is the same in every snapshot.
 * Prints are never stored, so the hash may change. A print is named by its place in `words`.
 */
export class Fingerprints {
  private readonly words = new Growable(Uint32Array);
  private readonly texts = new Map<string, number>();
  /** -1 until first needed, since a table may hold far more than the snapshot uses. */
  private readonly frames: Int32Array;
  private readonly traits: Int32Array;
  private readonly print = new Uint32Array(PRINT_WORDS);

  constructor(
    private readonly snapshot: Pick<
      Snapshot,
      'stacks' | 'traits' | 'sampleStacks' | 'sampleTraits'
    >,
  ) {
    this.frames = new Int32Array(snapshot.stacks.frames.length).fill(-1);
    this.traits = new Int32Array(snapshot.traits.length).fill(-1);
  }

  /** The next call overwrites what it returns. */
  ofSample(sample: number): Uint32Array {
    const { frames, traits, snapshot } = this;
    const { offsets, frameIds } = snapshot.stacks;
    const stack = snapshot.sampleStacks[sample];
    const own = snapshot.sampleTraits[sample];
    if (traits[own] < 0) traits[own] = this.ofText(traitsKey(snapshot.traits[own]));
    const hash = new Hash().addPrint(this.words.items, traits[own]);
    for (let i = offsets[stack]; i < offsets[stack + 1]; i++) {
      const frame = frameIds[i];
      if (frames[frame] < 0) frames[frame] = this.ofFrame(snapshot.stacks.frames[frame]);
      hash.addPrint(this.words.items, frames[frame]);
    }
    hash.write(this.print, 0);
    return this.print;
  }

  private ofFrame(frame: Frame): number {
    const name = this.ofText(frame.function);
    const file = this.ofText(frame.file);
    const { items } = this.words;
    const hash = new Hash().add(frame.line).addPrint(items, name).addPrint(items, file);
    return this.keep(hash.add(Math.floor(frame.line / 2 ** 32)));
  }

  private ofText(text: string): number {
    let place = this.texts.get(text);
    if (place === undefined) {
      const hash = new Hash().add(text.length);
      for (let i = 0; i < text.length; i++) hash.add(text.charCodeAt(i));
      this.texts.set(text, (place = this.keep(hash)));
    }
    return place;
  }

  private keep(hash: Hash): number {
    const place = this.words.length;
    this.words.reserve(PRINT_WORDS);
    this.words.length += PRINT_WORDS;
    hash.write(this.words.items, place);
    return place;
  }
}

/** Three hashes of 32 bits, each with a multiplier of its own. */
class Hash {
  private a = 1;
  private b = 2;
  private c = 3;

  add(word: number): this {
    return this.mix(word, word, word);
  }

  addPrint(words: Uint32Array, place: number): this {
    return this.mix(words[place], words[place + 1], words[place + 2]);
  }

  write(words: Uint32Array, place: number): void {
    words[place] = this.a;
    words[place + 1] = this.b;
    words[place + 2] = this.c;
  }

  private mix(a: number, b: number, c: number): this {
    this.a = scramble(this.a ^ a, 0x9e3779b1);
    this.b = scramble(this.b ^ b, 0x85ebca6b);
    this.c = scramble(this.c ^ c, 0xc2b2ae35);
    return this;
  }
}

/** One to one for an odd multiplier, so inputs that differ in only one word never collide. */
function scramble(word: number, multiplier: number): number {
  const product = Math.imul(word, multiplier);
  return product ^ (product >>> 15);
}
