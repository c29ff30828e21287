import { Interner } from './intern';
import type { Frame } from './model';

export type Granularity = 'function' | 'line';

/** Text dumps print `F[...]` where protobuf profiles print `F[go.shape.int]`. */
export function withoutTypeArguments(name: string): string {
  const open = name.indexOf('[');
  const close = name.lastIndexOf(']');
  return open < 0 || close < open ? name : `${name.slice(0, open)}[...]${name.slice(close + 1)}`;
}

/** A name with `[...]` for its type arguments stands for every instantiation. */
export function isFunction(wanted: string): (frame: Frame) => boolean {
  const generic = wanted.includes('[...]');
  return ({ function: name }) => (generic ? withoutTypeArguments(name) : name) === wanted;
}

/** Type arguments can run to more than a URL may hold. */
export function linkableName(name: string): string {
  return name.length > 1000 ? withoutTypeArguments(name) : name;
}

function nameKey(frame: Frame, by: Granularity): string {
  return by === 'function' ? frame.function : `${frame.function} ${frame.file}:${frame.line}`;
}

/** Gives one id to the frames that a view counts as one. The first of them stands for the rest. */
export class NameTable extends Interner<Frame> {
  constructor(readonly by: Granularity) {
    super((frame) => nameKey(frame, by));
  }

  key(id: number): string {
    return nameKey(this.values[id], this.by);
  }
}

export function mixHash(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return (mixed ^ (mixed >>> 15)) >>> 0;
}

/** Links hold these hashes, so the result for a given text must never change. */
export function hashText(text: string, seed: number = 1): number {
  let hash = seed;
  for (let i = 0; i < text.length; i++) hash = mixHash(hash, text.charCodeAt(i));
  return hash;
}

/** Whether a frame is an address that no symbol was found for. */
export function isBareAddress({ function: name }: { function: string }): boolean {
  return /(^|\+)0x[\da-f]+$/.test(name);
}
