import type { PatternId } from '@/lib/advice';
import type { CodeFact } from '@/lib/model/code';
import { compiledName, isDeclaredFunction } from '../go/function-name';
import { frameOf, packageAround } from '../go/packages';
import {
  ancestorsInFunction,
  calleeOf,
  callTaking,
  declarationAround,
  functionAround,
} from '../go/shapes';
import { contains, textOf, type Node } from '../go/syntax';
import { hasDoubtfulUses } from '../go/uses';

/** What the code shows about one finding. */
export interface CodeReading {
  facts: CodeFact[];
  /** The causes that the code points to, the likeliest first. */
  likely?: PatternId[];
  ruledOut?: PatternId[];
  /** Set where `likely` leaves room for no other cause. */
  isComplete?: boolean;
  /** Set where `likely` only orders the causes, and is too weak to name the pattern. */
  isGuess?: boolean;
  title?: string;
}

const LONGEST_QUOTE = 60;
const MOST_NAMED = 3;

export function plain(node: Node): string {
  const text = textOf(node).replace(/\s+/g, ' ').replaceAll('`', '"');
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 1)}…` : text;
}

export function quote(node: Node): string {
  return `\`${plain(node)}\``;
}

export function fact(text: string, node?: Node): CodeFact {
  return { text: text[0].toUpperCase() + text.slice(1), ...(node && { frame: frameOf(node) }) };
}

/** The declared function that holds the node, for the subject of a sentence. */
export function who(node: Node): string {
  const top = declarationAround(node);
  return isDeclaredFunction(top)
    ? `\`${compiledName(top)}\``
    : `package ${packageAround(node).name}`;
}

/** As `who`, for a sentence about when that function returns. */
export function whoExactly(node: Node): string {
  return functionAround(node)?.kind === 'FunctionLiteral'
    ? `a function literal in ${who(node)}`
    : who(node);
}

export function listed(words: string[]): string {
  const all = [...new Set(words)];
  const shown =
    all.length > MOST_NAMED
      ? [...all.slice(0, MOST_NAMED - 1), `${all.length - MOST_NAMED + 1} more`]
      : all;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown[0];
}

/** The condition of the nearest `if` that the node runs under and `other` does not. */
export function conditionOf(node: Node, other?: Node): string | undefined {
  const around = ancestorsInFunction(node);
  const branch = around.find(
    (each) =>
      each.kind === 'Block' &&
      each.parent!.kind === 'IfStatement' &&
      !(other && contains(each, other)),
  );
  if (!branch) return undefined;
  const parts = branch.parent!.children;
  const first = parts.findIndex(({ kind }) => kind === 'Block');
  // A thing that is nil needs no ending, so that guard is no condition.
  const guarded = parts[first] === branch && /^(.+) != nil$/.exec(textOf(parts[first - 1]))?.[1];
  if (guarded && (textOf(node) === guarded || /^[.(]/.test(textOf(node).replace(guarded, ''))))
    return conditionOf(branch.parent!, other);
  return `${parts[first] === branch ? 'if' : 'unless'} ${quote(parts[first - 1])}`;
}

/** `conditionOf` as the end of a sentence, or nothing. */
export function underCondition(node: Node, other?: Node): string {
  const condition = conditionOf(node, other);
  return condition ? `, ${condition}` : '';
}

/** As in "It is closed in `Stop`, if `ok`". `done` is the start of the sentence. */
export function doneIn(done: string, places: Node[], other?: Node): CodeFact {
  const conditions = places.map((place) => conditionOf(place, other));
  const isShort = places.length <= 2 && new Set(places.map(functionAround)).size === 1;
  const when =
    isShort && conditions.every(Boolean) ? `, ${[...new Set(conditions)].join(' or ')}` : '';
  return fact(`${done} in ${listed(places.map(who))}${when}.`, places[0]);
}

/** The subject of a sentence about what no code does. It says how far the search went. */
export function nothing(near: Node, exits: Node[]): string {
  const { name, isWhole } = packageAround(near);
  return exits.length === 0
    ? 'nothing'
    : isWhole
      ? `nothing in package ${name}`
      : 'nothing in this file';
}

function wayOut(exit: Node): string {
  const call = callTaking(exit);
  if (call) return `passes it to ${quote(calleeOf(call))}, whose source Leakscope did not read`;
  return exit.parent!.kind === 'ReturnStatement'
    ? 'returns it, so its callers may do so'
    : 'shares it in a way that Leakscope could not follow';
}

/** That no code does `what` to a thing, and where it goes out of sight if it does. */
export function nothingDoes(what: string, near: Node, exits: Node[]): CodeFact {
  const isName = ({ kind }: Node): boolean => kind === 'DefName' || kind === 'FieldName';
  if (exits.some((each) => isName(each) && hasDoubtfulUses(each))) {
    return fact(`No code was found that ${what}, but Leakscope could not follow every use of it.`);
  }
  const exit = exits.find((each) => !isName(each));
  const beyond = exit
    ? ` But ${who(exit)} ${wayOut(exit)}.`
    : exits.length > 0
      ? ' Code in other packages may do so.'
      : '';
  return fact(`${nothing(near, exits)} ${what}.${beyond}`, exit);
}
