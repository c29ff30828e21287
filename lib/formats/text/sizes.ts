const POWERS = 'kmgt';

export const SIZE_UNIT = '(?:[kKMGT]i?B|[KMGT]i|[kKmMgG]i?b|[kmg]i?B|[kKmMgGtT]|[bB]ytes|B)';

/** Bytes in one `unit`, which matches `SIZE_UNIT`. Without an "i", a step is `plainStep`. */
export function bytesIn(unit: string, plainStep: 1000 | 1024 = 1024): number {
  const power = POWERS.indexOf(unit[0].toLowerCase()) + 1;
  return (unit.includes('i') ? 1024 : plainStep) ** power;
}
