import { originsOf, type Stack } from './origins';
import { aliasesOf } from './reach';
import { calledName, methodCallOn } from './shapes';
import type { Node } from './syntax';

export interface MethodCalls {
  named(method: RegExp): Node[];
  /** Where code that was not read may make more. */
  exits: Node[];
}

/** The calls of methods on what `owner` stands for, under any of its names. */
export function methodCalls(owner: Node, stack: Stack): MethodCalls {
  const { uses, exits } = aliasesOf(owner, originsOf(owner, stack));
  const calls = uses.flatMap((use) => methodCallOn(use) ?? []);
  return { named: (method) => calls.filter((call) => method.test(calledName(call)!)), exits };
}
