/** Follows allocated memory to where it is kept, through whatever is built around it. */
import { loopAround } from '../go/loops';
import { originsOf, type Stack } from '../go/origins';
import { aliasesOf } from '../go/reach';
import { importedCall, importOf } from '../go/scope';
import {
  argumentsOf,
  assignedTo,
  calledName,
  callOf,
  callTaking,
  functionAround,
  isBuiltinCall,
  isFunction,
  isTransparent,
  loopOver,
  methodCallOn,
  operands,
  operatorOf,
  receiverName,
  receiverOf,
  resultsOf,
  rootOf,
  sidesOf,
  targetOf,
  unwrap,
  type Value,
} from '../go/shapes';
import { ancestors, contains, textOf, type Node } from '../go/syntax';
import { definitionOf, functionsCalled, typeName, typeOf, underlying } from '../go/types';
import { callsOf, isLocal, parametersFor, readsOf } from '../go/uses';
import { lifetimeOf, type Lifetime } from './lifetimes';

/** What happened to the memory on its way. */
interface Trail {
  /** The slice expression that cut a part from it. */
  cut?: Node;
  /** The function literal or method value that refers to it. */
  closure?: Node;
  /** The call of `append` whose result it is in, until that is assigned. */
  appended?: Node;
  /** It passed through a function that was not read, which may have copied it. */
  through?: Node;
  /** The calls that it was passed into, the latest last. */
  entered: Node[];
  steps: number;
}

export interface StoreStatement extends Trail {
  kind:
    | 'map'
    | 'slice'
    | 'slot'
    | 'list'
    | 'channel'
    | 'variable'
    | 'defer'
    | 'finalizer'
    | 'timer'
    | 'call';
  /** The statement or call that stores it. */
  at: Node;
  container: Node;
  lasts: Lifetime['lasts'];
}

const MOST_VISITS = 1500;
/** A channel with room for fewer values than this is full before any growth shows. */
const SMALL_BUFFER = 1024;
/** Their results do not refer to their arguments. */
const COPIES =
  /^(len|cap|copy|string|min|max|delete|clear|close|panic|print(ln)?|u?int\d*|float\d+|byte|rune)$/;
const COPYING_IMPORTS =
  /^(fmt|strconv|log|log\/slog|errors|math.*|crypto\/.*|hash.*|encoding\/.*|sort|os)\.|\.(Clone|Join|Repeat|Equal|Contains|Index\w*|Has\w+|KeepAlive)$/;
/** Their results are parts of their first argument. */
const CUTS = /^(bytes|strings)\.(Split\w*|Fields\w*|Cut\w*)$|^Find\w*$/;
const SCALAR = /^(bool|byte|rune|u?int\w*|float\d+|time\.(Time|Duration)|)$/;
const BUFFER = /^(bytes\.Buffer|strings\.Builder)$/;
const KEEPING_METHOD =
  /^(Add|Set|Put|Push|Insert|Store|Register|Subscribe|Append|Enqueue|Submit|On[A-Z]|LoadOrStore|ReplaceOrInsert|Handle(Func)?$)/;

export function storesOf(starts: Node[], stack: Stack): StoreStatement[] {
  const stores: StoreStatement[] = [];
  const seen = new Set<Node>();
  const queue: [Value, Trail][] = [];
  const next = (node: Node, trail: Trail, index = 0): void =>
    void queue.push([
      { node, index },
      { ...trail, steps: trail.steps + 1 },
    ]);

  function keep(kind: StoreStatement['kind'], at: Node, container: Node, trail: Trail): void {
    const isByRuntime = /^(defer|finalizer|timer)$/.test(kind);
    const lifetime = isByRuntime
      ? ({ lasts: 'long' } as const)
      : lifetimeOf(container, trail.entered, stack);
    stores.push({ ...trail, kind, at, container, lasts: lifetime.lasts });
    // What holds the container's owner holds this too.
    if (lifetime.lasts === 'call') intoVariable(lifetime.owner, { ...trail, appended: undefined });
  }

  /** A channel hands a value on, and keeps it only if its buffer is large. */
  function intoChannel(send: Node, trail: Trail): void {
    const [channel] = send.children;
    const origins = originsOf(channel, stack);
    const isSmall = ({ node }: Value): boolean =>
      isBuiltinCall(node, 'make') &&
      Number(textOf(argumentsOf(node)[1] ?? node).replace(/^make.*|_/gs, '')) < SMALL_BUFFER;
    if (origins.length === 0 || !origins.every(isSmall)) keep('channel', send, channel, trail);
    for (const use of aliasesOf(channel, origins).uses) {
      const received = loopOver(use)
        ? sidesOf(use.parent)?.left[0]
        : operatorOf(use.parent!) === '<-' && use.parent;
      if (received) next(received, { ...trail, entered: [] });
    }
  }

  function intoVariable(definition: Node, trail: Trail, after?: Node): void {
    const fn = functionAround(definition);
    if (fn && resultsOf(fn).includes(definition))
      outOf(fn, resultsOf(fn).indexOf(definition), trail);
    for (const read of readsOf(definition)) {
      if (
        after &&
        read.from < after.from &&
        !loopAround(after) &&
        functionAround(read) === functionAround(after)
      )
        continue;
      next(read, trail);
      const closure = ancestors(read).findLast(
        (each) => isFunction(each) && !contains(each, definition),
      );
      if (closure?.kind === 'FunctionLiteral') next(closure, { ...trail, closure });
    }
  }

  function outOf(fn: Node, index: number, trail: Trail): void {
    const entered = trail.entered.at(-1);
    const isBack = entered && functionsCalled(entered).includes(fn);
    const calls = isBack
      ? [entered]
      : stack.calls.has(fn)
        ? [stack.calls.get(fn)!]
        : callsOf(fn).calls;
    for (const call of calls)
      next(call, isBack ? { ...trail, entered: trail.entered.slice(0, -1) } : trail, index);
  }

  function intoIndex(target: Node, trail: Trail): void {
    const container = target.children[0];
    const type = underlying(typeOf(container))?.kind;
    const isSlot = type === 'SliceType' || type === 'ArrayType';
    if (trail.appended) keep('slice', target.parent!, target, trail);
    else keep(isSlot ? 'slot' : 'map', target.parent!, container, trail);
  }

  function intoTarget(target: Node, trail: Trail): void {
    const statement = target.parent!;
    if (unwrap(target).kind === 'IndexExpr') return intoIndex(unwrap(target), trail);
    if (textOf(target) === '_') return;
    const grows =
      (trail.appended &&
        textOf(rootOf(argumentsOf(trail.appended)[0])) === textOf(rootOf(target))) ||
      statement.children.some(({ kind }) => kind === 'UpdateOp');
    const definition = definitionOf(target);
    if (grows) return keep('slice', statement, target, trail);
    if (definition && isLocal(definition) && unwrap(target) === target) {
      intoVariable(definition, { ...trail, appended: undefined }, statement);
      const isCaptured = functionAround(definition) !== functionAround(statement);
      if (!isCaptured && !linksToItself(target)) return;
    }
    keep(linksToItself(target) ? 'list' : 'variable', statement, target, trail);
  }

  function intoCall(call: Node, argument: Node, trail: Trail): void {
    const [name, imported, receiver] = [calledName(call)!, importedCall(call), receiverOf(call)];
    if (isBuiltinCall(call, 'append')) {
      // The elements of a spread slice are copied, and bytes refer to nothing.
      const isCopied =
        /\.\.\.\s*\)$/.test(textOf(call)) &&
        argumentsOf(call)[1] === argument &&
        /^(string|\[\]byte)$/.test(typeName(typeOf(argument)));
      return isCopied ? undefined : next(call, { ...trail, appended: call });
    }
    if (imported === 'runtime.SetFinalizer')
      return keep('finalizer', call, argumentsOf(call)[0], trail);
    if (imported === 'time.AfterFunc') return keep('timer', call, call, trail);
    if (imported === 'container/heap.Push') return keep('list', call, argumentsOf(call)[0], trail);
    const parameters = parametersFor(argument, call);
    for (const each of parameters)
      intoVariable(each, { ...trail, entered: [...trail.entered, call] });
    if (parameters.length > 0 || (!receiver && COPIES.test(name)) || COPYING_IMPORTS.test(imported))
      return;
    if (receiver && !importOf(receiver) && KEEPING_METHOD.test(name)) {
      const type = typeName(typeOf(receiver));
      const kind = type === 'sync.Map' ? 'map' : /^Push(Back|Front)$/.test(name) ? 'list' : 'call';
      const isTooFar = kind === 'call' && trail.through;
      if (!isTooFar && !/^(sync\.Pool|atomic\.\w+)$/.test(type)) keep(kind, call, receiver, trail);
    }
    const cut = CUTS.test(imported || name) ? call : trail.cut;
    next(call, {
      ...trail,
      cut,
      through: cut === call || /^context\./.test(imported) ? trail.through : call,
    });
  }

  function intoSelector(selector: Node, trail: Trail): void {
    const call = methodCallOn(selector.children[0]);
    const member = definitionOf(selector);
    if (!call && member && isFunction(member.parent!))
      return next(selector, { ...trail, closure: selector });
    // A field whose type is not known is more often a number than the memory.
    if (!call)
      return SCALAR.test(typeName(typeOf(selector))) || assignedTo(selector)
        ? undefined
        : next(selector, trail);
    const receivers = functionsCalled(call).flatMap((fn) => receiverName(fn) ?? []);
    for (const each of receivers)
      intoVariable(each, { ...trail, entered: [...trail.entered, call] });
    if (receivers.length === 0 && /^(Bytes|String)$/.test(calledName(call)!)) next(call, trail);
    deferring(call, trail);
  }

  function deferring(call: Node, trail: Trail): void {
    const loop = call.parent!.kind === 'DeferStatement' && loopAround(call);
    if (loop) keep('defer', call.parent!, loop, trail);
  }

  function follow(value: Value, trail: Trail): void {
    const { node, index } = value;
    const parent = node.parent!;
    const isFirst = parent.children[0] === node;
    const [target, call] = [targetOf(value), callTaking(node)];
    if (node.kind === 'DefName') return intoVariable(node, trail);
    if (call || callOf(node)) deferring(call ?? callOf(node)!, trail);
    if (target) intoTarget(target, trail);
    else if (call) intoCall(call, node, trail);
    else if (isTransparent(parent) || parent.kind === 'TypedLiteral') next(parent, trail);
    else if (parent.kind === 'Conversion' && textOf(parent.children[0]) !== '[]byte')
      next(parent, trail);
    else if (parent.kind === 'SliceExpr' && isFirst)
      next(
        parent,
        /:\s*]$/.test(textOf(parent)) && !/\[\s*len\(/.test(textOf(parent))
          ? trail
          : { ...trail, cut: parent },
      );
    else if (parent.kind === 'Key') next(parent.parent!.parent!, trail);
    else if (parent.kind === 'Element') next(parent.parent!, { ...trail, appended: undefined });
    else if (parent.kind === 'SelectorExpr') intoSelector(parent, trail);
    else if (parent.kind === 'SendStatement' && !isFirst) intoChannel(parent, trail);
    else if (parent.kind === 'ReturnStatement')
      outOf(functionAround(node)!, operands(parent).indexOf(node) + index, trail);
    else if (parent.kind === 'IndexExpr' && !isFirst && isWritten(parent))
      intoIndex(parent, { ...trail, appended: undefined });
    else if (parent.kind === 'IndexExpr' && isFirst && trail.cut?.kind === 'CallExpr')
      next(parent, trail);
  }

  for (const node of starts) {
    const closure = node.kind === 'FunctionLiteral' ? node : undefined;
    const appended = isBuiltinCall(node, 'append') ? node : undefined;
    queue.push([
      { node, index: 0 },
      { closure, appended, entered: [], steps: 0 },
    ]);
    // A call such as `buf.Write` or `m.Store` allocates for its receiver.
    const receiver = node.kind === 'CallExpr' ? receiverOf(node) : undefined;
    const kind = receiver && growingKind(node, receiver);
    if (kind) keep(kind, node, receiver, { entered: [], steps: 0 });
    const [written] = /^(fmt\.Fprint|io\.(Copy|WriteString))/.test(importedCall(node))
      ? argumentsOf(node)
      : [];
    if (written && BUFFER.test(typeName(typeOf(written))))
      keep('slice', node, unwrap(written), { entered: [], steps: 0 });
  }
  // The nearest stores are found first.
  for (let i = 0; i < queue.length && seen.size < MOST_VISITS; i++) {
    const [value, trail] = queue[i];
    if (seen.has(value.node)) continue;
    seen.add(value.node);
    follow(value, trail);
  }
  return stores;
}

function growingKind(call: Node, receiver: Node): StoreStatement['kind'] | undefined {
  const [type, name] = [typeName(typeOf(receiver)), calledName(call)!];
  if (type === 'sync.Map') return 'map';
  if (/^Push(Back|Front)$/.test(name) && functionsCalled(call).length === 0) return 'list';
  return BUFFER.test(type) && /^(Write|ReadFrom|Grow)/.test(name) ? 'slice' : undefined;
}

function isWritten(index: Node): boolean {
  return index.parent!.kind === 'IncDecStatement' || !!sidesOf(index.parent)?.left.includes(index);
}

/** `head = &node{next: head}`, or `tail.next = n` where `next` has its owner's type. */
function linksToItself(target: Node): boolean {
  const value = assignedTo(target)?.node;
  const owner = target.kind === 'SelectorExpr' && typeName(typeOf(target.children[0]));
  if (owner && owner === typeName(typeOf(target))) return true;
  const built = value && unwrap(value);
  const literal =
    built?.kind === 'VariableName' ? assignedTo(definitionOf(built) ?? built)?.node : built;
  const fields =
    literal && unwrap(literal).kind === 'TypedLiteral' ? operands(unwrap(literal).children[1]) : [];
  return fields.some((element) => textOf(element.children.at(-1)!) === textOf(target));
}
