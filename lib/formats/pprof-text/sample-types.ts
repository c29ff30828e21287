import type { SampleType } from '@/lib/profile/model';
import { detach } from '../text/format';

const TYPE = /^(\w{1,64})\/(\w{1,64})(\[dflt\])?$/;

/** Reads `alloc_objects/count alloc_space/bytes[dflt]`. */
export function parseSampleTypes(
  line: string,
): { types: SampleType[]; defaultType?: string } | null {
  const matches = line.split(/\s+/, 64).map((word) => TYPE.exec(word));
  if (!matches.every((match) => match !== null)) return null;
  const types = matches.map(([, type, unit]) => ({ type: detach(type), unit: detach(unit) }));
  return { types, defaultType: types[matches.findIndex((match) => match[3])]?.type };
}
