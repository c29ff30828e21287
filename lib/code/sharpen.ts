import type { Finding } from '@/lib/model/report';
import type { Frame } from '@/lib/profile/model';
import { locate } from './match';
import { nodesOnLine, parseGo, textOf } from './syntax';

export interface CodeFiles {
  /** The whole file that the frame names, or null where it is not to be had. */
  read(frame: Frame): Promise<string | null>;
  /** The other Go files of that frame's package. `file` may be a base name or a path. */
  siblings(frame: Frame): Promise<{ file: string; text: string }[]>;
}

/** The finding with what its source shows. It comes back as it was where the source does not fit. */
export async function sharpenFinding(finding: Finding, files: CodeFiles): Promise<Finding> {
  const { site } = finding;
  const text = site && finding.kind === 'goroutine' && (await files.read(site));
  if (!site || !text) return finding;
  const file = parseGo(text, site.file);
  if (typeof locate(file, site) === 'string') return finding;
  const receive = nodesOnLine(file, site.line).find(
    ({ kind, children }) => kind === 'UnaryExp' && children[0].kind === '<-',
  );
  if (!receive) return finding;
  const fact = { text: `They receive from \`${textOf(receive.children[1])}\`.`, frame: site };
  return { ...finding, code: [fact] };
}
