/** Who ends a thing: closes a channel, cancels a context, stops a ticker. */
import type { CodeFact } from '@/lib/model/code';
import { isDeclaredFunction } from '../go/function-name';
import { returnBetween } from '../go/loops';
import { declarationAround, isDeferred, isExported } from '../go/shapes';
import { firstLine, textOf, type Node } from '../go/syntax';
import { memberOf, typeOf } from '../go/types';
import { callsOf, hasDoubtfulUses, nameOfFunction } from '../go/uses';
import { conditionOf, doneIn, fact, listed, nothing, quote, who } from './words';

/** The names of functions whose job is to end or tidy something, so that their callers matter. */
const ENDING_NAME =
  /close|stop|shutdown|cancel|release|remove|del|unsub|unreg|evict|sweep|clean|purge|expire|flush|reset|clear|drain/i;

/** Whether one of `places` ends the thing on every path out of the function that makes it. */
export function isAlwaysEnded(made: Node, places: Node[]): boolean {
  return places.some(
    (place) =>
      declarationAround(place) === declarationAround(made) &&
      isDeferred(place) &&
      !conditionOf(place, made),
  );
}

/** `done` starts the first sentence, as in "It is closed". `made` is where the thing is made. */
export function endingFacts(done: string, places: Node[], made?: Node): CodeFact[] {
  const first = doneIn(
    made && isAlwaysEnded(made, places) ? `${done} by a defer` : done,
    places,
    made,
  );
  const early =
    made && places.length === 1 && !isDeferred(places[0]) && returnBetween(made, places[0]);
  if (early)
    return [first, fact(`The return on line ${firstLine(early)} comes before that call.`, early)];
  const owners = new Set(places.map(declarationAround));
  const [owner] = owners;
  const isOwnStep =
    owners.size === 1 && isDeclaredFunction(owner) && (!made || owner !== declarationAround(made));
  return isOwnStep ? [first, ...callerFacts(owner)] : [first];
}

/** Who calls a function such as `Close`. */
export function callerFacts(fn: Node): CodeFact[] {
  const { calls, isOpen } = callsOf(fn);
  const definition = nameOfFunction(fn)!;
  const name = textOf(definition);
  if (calls.length > 0) {
    if (!ENDING_NAME.test(name)) return [];
    const condition = calls.length === 1 && conditionOf(calls[0]);
    const callers = listed(calls.map(who));
    return [
      fact(`\`${name}\` is called in ${callers}${condition ? `, ${condition}` : ''}.`, calls[0]),
    ];
  }
  if (
    /^(main|init)$/.test(name) ||
    (isOpen && !(isExported(name) && ENDING_NAME.test(name))) ||
    hasDoubtfulUses(definition)
  )
    return [];
  const rest = isOpen ? ', so the code that uses this package must call it' : '';
  return [fact(`${nothing(fn, isOpen ? [fn] : [])} calls \`${name}\`${rest}.`, fn)];
}

/** Where `uses` are of a field whose type has a Close or Stop, which is where to `verb` it. */
export function ownerFacts(uses: Node[], verb: string): CodeFact[] {
  for (const use of uses) {
    const owner = use.kind === 'SelectorExpr' ? typeOf(use.children[0]) : undefined;
    const method =
      owner &&
      ['Close', 'Stop', 'Shutdown', 'close', 'stop']
        .map((name) => memberOf(owner, name, 0)?.parent)
        .find((each) => each && isDeclaredFunction(each));
    if (method)
      return [fact(`Its owner has ${who(method)}, which does not ${verb} ${quote(use)}.`, method)];
  }
  return [];
}
