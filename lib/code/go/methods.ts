import { originsOf, type Stack } from './origins';
import { packageAround } from './packages';
import { aliasesOf } from './reach';
import { calledName, methodCallOn } from './shapes';
import { ancestors, child, type Node } from './syntax';
import { typeName, typeOf, underlying } from './types';
import { usesOf } from './uses';

export interface MethodCalls {
  named(method: RegExp): Node[];
  /** Where code that was not read may make more. */
  exits: Node[];
}

/** The calls of methods on what `owner` stands for, under any of its names. */
export function methodCalls(owner: Node, stack: Stack): MethodCalls {
  const { uses, exits } = aliasesOf(owner, originsOf(owner, stack));
  const calls = [...new Set([...uses, ...embeddersLike(owner)])].flatMap(
    (use) => methodCallOn(use) ?? [],
  );
  return { named: (method) => calls.filter((call) => method.test(calledName(call)!)), exits };
}

/** In `s.Lock()`, the mutex is embedded in `s`. Any parameter or receiver of its type may be the same. */
function embeddersLike(owner: Node): Node[] {
  const type = typeOf(owner);
  if (underlying(type)?.kind !== 'StructType') return [];
  return packageAround(owner)
    .named(typeName(type))
    .flatMap(
      (name) =>
        child(
          ancestors(name)
            .slice(0, 3)
            .find(({ kind }) => kind === 'Parameter'),
          'DefName',
        ) ?? [],
    )
    .flatMap(usesOf);
}
