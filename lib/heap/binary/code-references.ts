import type { Executable } from './executable';
import type { GoFunction } from './functions';

const [STORE, LOAD, LOAD_ADDRESS, COMPARE, COMPARE_SMALL] = [0x89, 0x8b, 0x8d, 0x3b, 0x83];

/**
 * The addresses that a function's code names, in order. It matches 64-bit instructions with an
 * operand relative to the instruction pointer, without decoding the rest, so a few may be false.
 */
export function addressesUsedBy(executable: Executable, fn: GoFunction): number[] {
  const code = executable.view({ address: fn.entry, size: fn.end - fn.entry });
  const addresses: number[] = [];
  for (let at = 0; at + 7 <= code.length; at++) {
    if ((code[at] & 0xf8) !== 0x48 || (code[at + 2] & 0xc7) !== 0x05) continue;
    const operation = code[at + 1];
    const next = fn.entry + at + 7 + code.readInt32LE(at + 3);
    if (operation === COMPARE_SMALL) addresses.push(next + 1);
    else if ([STORE, LOAD, LOAD_ADDRESS, COMPARE].includes(operation)) addresses.push(next);
  }
  return addresses;
}
