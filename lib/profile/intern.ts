import { Growable } from './growable';
import { frameKey, type Frame, type StackTable, type Traits } from './model';

/** Gives equal values one dense id. */
export class Interner<T> {
  readonly values: T[] = [];
  private readonly ids = new Map<string, number>();

  constructor(private readonly keyOf: (value: T) => string) {}

  id(value: T): number {
    const key = this.keyOf(value);
    let id = this.ids.get(key);
    if (id === undefined) {
      id = this.values.push(value) - 1;
      this.ids.set(key, id);
    }
    return id;
  }
}

export function traitsKey(traits: Traits): string {
  const { labels, objectBytes, state, creator, lockedToThread, leaked } = traits;
  const sortedLabels = labels && Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1));
  return JSON.stringify([
    sortedLabels,
    objectBytes,
    state,
    creator && frameKey(creator),
    lockedToThread,
    leaked,
  ]);
}

/** Gives equal sequences of integers one dense id, with no object or string for each. */
export class SequenceInterner {
  /** Sequences that are known to be new may be appended to these two directly. */
  readonly offsets = new Growable(Uint32Array);
  readonly items = new Growable(Uint32Array);
  /** Appended sequences are hashed at the next look-up, so a mere reader never pays for it. */
  private readonly hashes = new Growable(Uint32Array);
  /** Open addressing, at most half full. A slot holds an id plus one. */
  private slots = new Uint32Array(128);

  constructor() {
    this.offsets.push(0);
  }

  get size(): number {
    return this.offsets.length - 1;
  }

  get byteSize(): number {
    const arrays = [this.offsets.items, this.items.items, this.hashes.items, this.slots];
    return arrays.reduce((sum, array) => sum + array.byteLength, 0);
  }

  id(sequence: ArrayLike<number>, length: number = sequence.length): number {
    if (this.hashes.length < this.size) this.indexAppended();
    const hash = hashSequence(sequence, length);
    const mask = this.slots.length - 1;
    let slot = hash & mask;
    for (; this.slots[slot] !== 0; slot = (slot + 1) & mask) {
      const id = this.slots[slot] - 1;
      if (this.hashes.items[id] === hash && this.equals(id, sequence, length)) return id;
    }
    const { items } = this;
    items.reserve(length);
    const { items: stored, length: start } = items;
    for (let i = 0; i < length; i++) stored[start + i] = sequence[i];
    this.offsets.push((items.length += length));
    this.hashes.push(hash);
    this.slots[slot] = this.size;
    if (this.size * 2 > this.slots.length) this.index(0);
    return this.size - 1;
  }

  private equals(id: number, sequence: ArrayLike<number>, length: number): boolean {
    const start = this.offsets.items[id];
    if (this.offsets.items[id + 1] - start !== length) return false;
    const stored = this.items.items;
    for (let i = 0; i < length; i++) if (stored[start + i] !== sequence[i]) return false;
    return true;
  }

  private indexAppended(): void {
    const first = this.hashes.length;
    const sequence: number[] = [];
    for (let id = first; id < this.size; id++) {
      const start = this.offsets.items[id];
      const length = this.offsets.items[id + 1] - start;
      for (let i = 0; i < length; i++) sequence[i] = this.items.items[start + i];
      this.hashes.push(hashSequence(sequence, length));
    }
    this.index(first);
  }

  /** Gives slots to the ids from `first` on, or to all of them in a larger table. */
  private index(first: number): void {
    const isFull = this.size * 2 > this.slots.length;
    if (isFull) this.slots = new Uint32Array(2 ** Math.ceil(Math.log2(this.size * 2)));
    const mask = this.slots.length - 1;
    for (let id = isFull ? 0 : first; id < this.size; id++) {
      let slot = this.hashes.items[id] & mask;
      while (this.slots[slot] !== 0) slot = (slot + 1) & mask;
      this.slots[slot] = id + 1;
    }
  }
}

function hashSequence(sequence: ArrayLike<number>, length: number): number {
  let hash = length;
  for (let i = 0; i < length; i++) {
    hash = Math.imul(hash ^ sequence[i], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash >>> 0;
}

/** A frame with its place in the index, and a text or a function's entry, each without its characters. */
const BYTES = { frame: 100, text: 24, function: 150 };

interface FunctionInFile {
  name: string;
  file: string;
  id: number;
}

/** Numbers a frame's function, since joining its parts into one key would copy and hash each anew. */
class FrameInterner {
  readonly values: Frame[] = [];
  /** By name, for the first file that each is met in. */
  private readonly functions = new Map<string, FunctionInFile>();
  private readonly others = new Map<string, FunctionInFile>();
  private readonly pairs = new SequenceInterner();
  private readonly pair = [0, 0];
  private sharedTextBytes = 0;
  private appendedTextBytes = 0;

  /** An estimate. */
  get byteSize(): number {
    return BYTES.frame * this.values.length + this.sharedTextBytes + this.appendedTextBytes;
  }

  /** Takes a frame that is known to be new. It is indexed at the next look-up, if there is one. */
  append(frame: Frame): void {
    this.values.push(frame);
    this.appendedTextBytes += 2 * BYTES.text + frame.function.length + frame.file.length;
  }

  id(frame: Frame): number {
    if (this.pairs.size < this.values.length) this.indexAppended();
    const id = this.pairId(this.functionOf(frame), frame.line);
    if (id === this.values.length) this.values.push(frame);
    return id;
  }

  private indexAppended(): void {
    for (const frame of this.values.slice(this.pairs.size)) {
      const known = this.functionOf(frame);
      this.pairId(known, frame.line);
      // Equal texts, so that the frame's own copies can go.
      frame.function = known.name;
      frame.file = known.file;
    }
    this.appendedTextBytes = 0;
  }

  private pairId({ id }: FunctionInFile, line: number): number {
    this.pair[0] = id;
    this.pair[1] = line >>> 0;
    return this.pairs.id(this.pair);
  }

  private functionOf({ function: name, file, line }: Frame): FunctionInFile {
    const first = this.functions.get(name);
    const fitsPair = line >>> 0 === line;
    if (fitsPair && first?.file === file) return first;
    const isFirst = fitsPair && !first;
    const key = isFirst ? name : frameKey({ function: name, file, line: fitsPair ? 0 : line });
    const map = isFirst ? this.functions : this.others;
    let known = map.get(key);
    if (known) return known;
    map.set(key, (known = { name, file, id: this.functions.size + this.others.size }));
    this.sharedTextBytes += BYTES.function + key.length + file.length;
    return known;
  }
}

export class StackInterner {
  readonly frames = new FrameInterner();
  readonly sequences = new SequenceInterner();

  table(): StackTable {
    return {
      frames: this.frames.values,
      offsets: this.sequences.offsets.view(),
      frameIds: this.sequences.items.view(),
    };
  }

  /** Returns a function from a stack of `source` to the same stack here. */
  importer(source: StackTable): (stack: number) => number {
    const localFrames = new Int32Array(source.frames.length).fill(-1);
    const scratch: number[] = [];
    return (stack) => {
      const start = source.offsets[stack];
      const depth = source.offsets[stack + 1] - start;
      for (let i = 0; i < depth; i++) {
        const frame = source.frameIds[start + i];
        if (localFrames[frame] < 0) localFrames[frame] = this.frames.id(source.frames[frame]);
        scratch[i] = localFrames[frame];
      }
      return this.sequences.id(scratch, depth);
    };
  }
}
