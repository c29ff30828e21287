import { ancestorsInFunction, calledName, findOwn, functionAround, rangedOver } from './shapes';
import { ancestors, child, contains, textOf, type Node } from './syntax';

const BREAKABLE = /^(For|Select|Switch|TypeSwitch)Statement$/;
const NEVER_RETURNS = /^(panic|Goexit|Exit|Fatal\w*)$/;

export function loopAround(node: Node): Node | undefined {
  return ancestorsInFunction(node).find(({ kind }) => kind === 'ForStatement');
}

/** Whether only a statement in its body can end the loop. */
export function hasNoCondition(loop: Node): boolean {
  const head = loop.children[1];
  if (head.kind !== 'ForClause') return head.kind === 'Block';
  const semicolon = head.children.findIndex(({ kind }) => kind === ';');
  return head.children[semicolon + 1]?.kind === ';';
}

export function conditionOfLoop(loop: Node): Node | undefined {
  return hasNoCondition(loop) || rangedOver(loop) || loop.children[1].kind === 'ForClause'
    ? undefined
    : loop.children[1];
}

function leaves(statement: Node, loop: Node): boolean {
  if (statement.kind === 'ReturnStatement') return true;
  if (statement.kind === 'CallExpr') return NEVER_RETURNS.test(calledName(statement)!);
  if (statement.kind !== 'GotoStatement') return false;
  const [{ kind }, label] = statement.children;
  if (!label)
    return (
      kind === 'break' && ancestors(statement).find((each) => BREAKABLE.test(each.kind)) === loop
    );
  const [labelled] = findOwn(
    functionAround(statement)!,
    (each) => each.kind === 'LabeledStatement' && textOf(each.children[0]) === textOf(label),
  );
  return (
    !!labelled && !contains(loop, labelled) && !(kind === 'continue' && labelled === loop.parent)
  );
}

/** The statements that leave the loop. */
export function exitsOf(loop: Node): Node[] {
  return findOwn(child(loop, 'Block') ?? loop, (each) => leaves(each, loop));
}

/** A return after `from` and before `to` in one function, by which `to` is missed. */
export function returnBetween(from: Node, to: Node): Node | undefined {
  const fn = functionAround(from);
  if (!fn || fn !== functionAround(to)) return undefined;
  const isBetween = (node: Node): boolean => node.from >= from.to && node.to <= to.from;
  return findOwn(fn, (each) => each.kind === 'ReturnStatement' && isBetween(each))[0];
}
