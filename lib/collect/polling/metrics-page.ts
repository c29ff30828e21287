import { asBuffer } from '@/lib/formats/bytes';
import { figuresOf, seriesKey } from '@/lib/formats/runtime/series-names';

/** A name with dots in it is quoted, and stands among the labels. */
const RUNTIME_LINE = /^(?:\{ ?")?((?:go|process)[_.][\w.]+).*/gm;

function runtimeLines(page: Uint8Array): RegExpExecArray[] {
  return [...asBuffer(page).toString('latin1').matchAll(RUNTIME_LINE)];
}

/** A page can hold megabytes of the program's own series, and it is read at every poll. */
export function runtimeSeries(page: Uint8Array): Uint8Array {
  const lines = runtimeLines(page).map(([line]) => line);
  return Buffer.from(`${lines.join('\n')}\n`, 'latin1');
}

/** The figures that the reader would find on a page, going by the names of its series. */
export function figuresNamedIn(page: Uint8Array): string[] {
  const keys = runtimeLines(page).flatMap(([, name]) => seriesKey(name, () => undefined) ?? []);
  return Object.keys(figuresOf(new Map(keys.map((key) => [key, 1]))));
}
