import { UserError } from '@/lib/util/errors';
import { readBuildInfo, type BuildInfo } from './build-info';
import { Attribute, Dwarf, type DwarfEntry } from './dwarf';
import type { Elf } from './elf';
import { Executable, within, type ModuleData } from './executable';
import { Functions, type GoFunction } from './functions';
import { checkRelease, layoutOf, recordedLayout, type Layout } from './layout';
import { globalAddress } from './locations';

export interface Global {
  /** With its import path. */
  name: string;
  address: number;
  /** Where its type lies in the debug information. */
  type: number;
}

const DATA_SECTIONS = ['data', 'bss', 'noptrdata', 'noptrbss'] as const;

/** Refuses what is not Go, or is of a release that cannot be read. */
export function checkedBuildInfo(elf: Elf): BuildInfo {
  const build = readBuildInfo(elf);
  checkRelease(elf.file.name, build);
  return build;
}

/** All that is known from the binary. Addresses are those of the running process. */
export class Program {
  readonly build: BuildInfo;
  readonly module: ModuleData;
  readonly functions: Functions;
  readonly layout: Layout;
  /** Undefined for a stripped program with no twin. */
  readonly dwarf: Dwarf | undefined;
  readonly globals: Global[] = [];
  /** Added to an address of code in the debug information. */
  private readonly codeShift: number = 0;

  /** A twin is an unstripped build of the same source. Only its debug information is used. */
  constructor(
    readonly executable: Executable,
    twin?: Elf,
  ) {
    const { elf } = executable;
    this.build = checkedBuildInfo(elf);
    this.module = executable.module;
    this.functions = new Functions(executable);
    const described = twin ? new Executable(twin, 0) : executable;
    if (twin) this.checkTwin(described);
    this.dwarf = Dwarf.of(described.elf);
    this.layout = this.dwarf ? layoutOf(this.dwarf) : recordedLayout(elf.file.name, this.build);
    this.codeShift = this.module.text.address - described.module.text.address + described.bias;
    if (this.dwarf) this.readGlobals(this.dwarf, described);
  }

  addressOf(name: string): number | undefined {
    return this.globals.find((global) => global.name === name)?.address;
  }

  describe(fn: GoFunction): DwarfEntry | undefined {
    return this.dwarf?.functionAt(this.describedPc(fn.entry));
  }

  describedPc(pc: number): number {
    return pc - this.codeShift;
  }

  /** A twin's sections may start a few bytes away, as its build flags are stored before them. */
  private readGlobals(dwarf: Dwarf, { linked: module, bias }: Executable): void {
    for (const entry of dwarf.globals) {
      const [linked, type] = [globalAddress(entry), dwarf.number(entry, Attribute.type)];
      if (linked === undefined || !type) continue;
      const section = DATA_SECTIONS.find((name) => within(module[name], linked + bias));
      if (!section) continue;
      const address = linked + bias - module[section].address + this.module[section].address;
      this.globals.push({ name: dwarf.name(entry), address, type });
    }
  }

  /** Another build would give names that are plausible and wrong. */
  private checkTwin(twin: Executable): void {
    const difference = this.differenceFrom(twin);
    if (!difference) return;
    throw new UserError(
      'bad_request',
      `${twin.elf.file.name} is not a build of the program that ran: ${difference}. ` +
        'Build the same source with the same Go release and flags, but without -s and -w.',
    );
  }

  private differenceFrom(twin: Executable): string | undefined {
    const { goVersion } = readBuildInfo(twin.elf);
    if (goVersion !== this.build.goVersion)
      return `it is ${goVersion}, not ${this.build.goVersion}`;
    const functions = new Functions(twin);
    for (let i = 0; i < Math.max(functions.count, this.functions.count); i++) {
      if (i >= Math.min(functions.count, this.functions.count)) return 'it has other functions';
      const [ours, theirs] = [this.functions.nth(i), functions.nth(i)];
      if (ours.name !== theirs.name || ours.end - ours.entry !== theirs.end - theirs.entry) {
        return `it differs at ${ours.name}`;
      }
    }
    const sameData = (['data', 'bss'] as const).every(
      (name) => twin.module[name].size === this.module[name].size,
    );
    return sameData ? undefined : 'it has other variables';
  }
}
