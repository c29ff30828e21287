import { UserError } from '@/lib/util/errors';
import type { Elf } from './elf';
import type { Executable } from './executable';
import { checkedBuildInfo, Program } from './program';

/**
 * Of the binaries at hand, finds the one that ran, and takes another as its unstripped twin.
 * `load` returns why a binary is not the one that ran, or else the binary as it was loaded.
 */
export function chooseProgram(binaries: Elf[], load: (elf: Elf) => Executable | string): Program {
  const reasons: string[] = [];
  for (const elf of binaries) {
    const { buildId } = checkedBuildInfo(elf);
    const loaded = load(elf);
    if (typeof loaded === 'string') {
      reasons.push(`${elf.file.name} is not the program that ran: ${loaded}.`);
      continue;
    }
    const others = binaries.filter((other) => other !== elf);
    const twin = others.find(
      (other) => other.sections.has('.debug_info') || checkedBuildInfo(other).buildId !== buildId,
    );
    return new Program(loaded, twin);
  }
  const remedy =
    'Pass the program that ran with --binary. If it is stripped, pass an unstripped build too.';
  throw new UserError('bad_request', [...reasons, remedy].join(' '));
}
