/** A finding's frames, as places in the source. */
import type { Frame } from '@/lib/profile/model';
import { readCompiledName } from './function-name';
import { calledName, functionAround, isFunction } from './shapes';
import { child, firstLine, lastLine, type Node } from './syntax';
import { functionsCalled } from './types';

export interface FrameInCode {
  frame: Frame;
  /** The frame beneath it on the stack. */
  callee?: Frame;
  /** What the frame's function is in the source. */
  fn: Node;
  /** The function's own nodes that touch the line, outer ones first. */
  nodes: Node[];
}

export function startingOnLine({ nodes, frame }: FrameInCode): Node[] {
  return nodes.filter((node) => firstLine(node) === frame.line);
}

/** The call on the line that runs the frame beneath. A call has the line of its opening bracket. */
export function callAt(place: FrameInCode, calleeNode?: Node): Node | undefined {
  const { nodes, frame, callee } = place;
  const calls = nodes.filter((node) => {
    const list = node.kind === 'CallExpr' && child(node, 'Arguments');
    return (
      list &&
      firstLine(node) <= frame.line &&
      frame.line <= lastLine(list) &&
      (firstLine(list) >= frame.line || lastLine(list) === frame.line)
    );
  });
  const name = callee && readCompiledName(callee.function);
  return (
    calls.find((call) => calleeNode && functionsCalled(call).includes(calleeNode)) ??
    calls.find((call) => name?.part === 'body' && calledName(call) === name.names.at(-1)) ??
    // A call through a variable has another name than the function that it runs.
    (callee &&
    calls.length === 1 &&
    (name?.part !== 'body' || functionsCalled(calls[0]).length === 0)
      ? calls[0]
      : undefined)
  );
}

export function functionOf(located: Node): Node {
  return isFunction(located) ? located : (functionAround(located) ?? located);
}
