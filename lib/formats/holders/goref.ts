/** goref names a root `main.cache`, and each step from it like `entries. (map[string]*main.T)`. */
import type { PathStep, RootKind } from '@/lib/model/holders';

export interface TypedPath {
  steps: PathStep[];
  root: RootKind;
  /** Of the last step. */
  type: string;
}

const TYPED_NAME = /^(.*?)\. \((.*)\)$/s;
/** goref names the first ten elements singly, and the rest `[10+]`. */
const ELEMENT = /^(?:\[\d+\+?\]|\$mapval)$/;
const FINALIZER = /^(?:finalize[dr]$|runtime\.(?:SetFinalizer|AddCleanup)\.)/;

function stepOf(name: string): PathStep {
  if (ELEMENT.test(name)) return { kind: 'element', text: '[]' };
  if (name === '$mapkey') return { kind: 'key', text: '[key]' };
  if (name === '$sub_objects$') return { kind: 'unknown', text: '.?' };
  return { kind: 'field', text: `.${name}` };
}

/** `names` start at the root. goref does not say whether a root is a global or a local variable. */
export function gorefPath([root, ...names]: string[]): TypedPath {
  const steps: PathStep[] = [{ kind: 'root', text: root }];
  // For each field and type met so far, the number of steps up to it.
  const depths = new Map<string, number>();
  let type = '';
  for (const typed of names) {
    const [, name = typed, own = ''] = TYPED_NAME.exec(typed) ?? [];
    const step = stepOf(name);
    const depth = step.kind === 'field' && own ? depths.get(typed) : undefined;
    type = own;
    if (depth === undefined) {
      depths.set(typed, steps.push(step));
      continue;
    }
    // A list or a tree comes back to the same field, once for each link.
    steps.length = depth;
    steps.push({ kind: 'repeat', text: `(${step.text})*` });
    for (const [seen, at] of depths) if (at > depth) depths.delete(seen);
  }
  return { steps, type, root: FINALIZER.test(root) ? 'finalizer' : 'global' };
}
