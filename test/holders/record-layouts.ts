/** Records where each Go release keeps things, for programs that have no debug information. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openFile } from '@/lib/cli/memory/files';
import { readBuildInfo } from '@/lib/heap/binary/build-info';
import { Dwarf } from '@/lib/heap/binary/dwarf';
import { Elf } from '@/lib/heap/binary/elf';
import { layoutOf, type Layout } from '@/lib/heap/binary/layout';
import { projectRoot } from '../support/needs';
import { buildGo, OLDER_RELEASES } from '../support/zoo';

const layouts: Record<string, Layout> = {};
for (const toolchain of [...OLDER_RELEASES, 'local']) {
  const elf = new Elf(openFile(await buildGo({ env: { GOTOOLCHAIN: toolchain } })));
  layouts[readBuildInfo(elf).release] = layoutOf(Dwarf.of(elf)!);
}
writeFileSync(
  join(projectRoot, 'lib/heap/binary/layouts.json'),
  `${JSON.stringify(layouts, null, 2)}\n`,
);
