import { SnapshotBuilder } from '@/lib/profile/builder';
import type { SampleType } from '@/lib/profile/model';
import { checkDepth } from '../limits';
import { pprofKind } from '../pprof-kind';
import { detach, kept, type LineReader, type ReadContext, type TextFormat } from '../text/format';
import { sections } from '../text/sections';
import { parseNode } from './listing';
import { parseSampleTypes } from './sample-types';

const FIRST_FRAME = String.raw`[A-Za-z_][\w./()*%[\]-]{0,512}`;
const STARTS_STACK = new RegExp(`^${FIRST_FRAME}(?:;|$)`);
const UNIT = '(?:count|bytes|nanoseconds)';
const TYPES = new RegExp(String.raw`^\w{1,64}/${UNIT}(?: \w{1,64}/${UNIT}){0,16}$`);
/** A package, and a function or a method in it. */
const GO_FUNCTION = /^[\w./%-]{1,512}\.(?:\(\*?\w[^\s)]*\)\.)?[A-Za-z_]\w*/;
const PARKED = /^runtime\.gopark$/;

/** Folded stacks: `root;caller;leaf 12`. pprofutils puts the sample types on a line above. */
export const foldedStacks: TextFormat = {
  anchor: new RegExp(
    String.raw`(?<![\w./()*%[\]-])(?:${FIRST_FRAME};(?=[\w[])|(?:alloc_objects|inuse_\w{5,7}|alloc_space|samples|goroutine|contentions)/${UNIT}\b)`,
  ),
  standsAlone: true,
  open: (context) =>
    sections((line, first) => {
      const types = TYPES.test(line) && parseSampleTypes(line)?.types;
      if (types) return foldedProfile(context, types);
      if (!first || !isGoStack(line)) return null;
      const reader = foldedProfile(context, null);
      return reader.read(line) ? reader : null;
    }),
};

/** Cookies and CSV have semicolons too, so the first line must have two of Go's functions. */
function isGoStack(line: string): boolean {
  const names = line.split(';', 64).filter((name) => GO_FUNCTION.test(name));
  return (
    names.length >= 2 &&
    names.some((name) => /^(?:runtime|main|testing)\.|\.[A-Z(]|\/.*\./.test(name))
  );
}

function foldedProfile(context: ReadContext, stated: SampleType[] | null): LineReader {
  const origin = kept(context.origin());
  const types = stated ?? [{ type: 'samples', unit: 'count' }];
  const figures = new RegExp(String.raw`(?:[ \t]{1,64}-?\d{1,19}){${types.length}}$`);
  const builder = new SnapshotBuilder(types);
  const ids = new Map<string, number>();
  let [all, parked] = [0, 0];

  function frameId(name: string): number {
    let id = ids.get(name);
    if (id === undefined) {
      const frame = parseNode(name) ?? { function: detach(name), file: '', line: 0 };
      ids.set(detach(name), (id = builder.frame(frame)));
    }
    return id;
  }

  return {
    read(line) {
      const tail = figures.exec(line.slice(-512))?.[0];
      const stack = tail && line.slice(0, -tail.length);
      if (!stack || !STARTS_STACK.test(stack) || stack.includes('\\n') || stack.includes('#012'))
        return false;
      const names = stack.split(';').reverse();
      if (names.includes('') || (names.length === 1 && !GO_FUNCTION.test(stack))) return false;
      checkDepth(names.length, context.limits);
      const values = tail.trim().split(/\s+/).map(Number);
      builder.add(builder.stack(names.map(frameId)), values);
      all += values[0];
      if (PARKED.test(names[0])) parked += values[0];
      if (context.atRaggedEnd())
        context.warn(
          'The last stack does not end with a newline. If it was cut short, its value is wrong.',
        );
      return true;
    },
    end() {
      const snapshot = builder.build({ kind: 'other', format: 'folded' });
      if (snapshot.sampleStacks.length === 0) return;
      // Only a goroutine profile records goroutines that are parked.
      if (!stated && parked * 2 > all)
        snapshot.sampleTypes = [{ type: 'goroutine', unit: 'count' }];
      else if (!stated)
        context.warn(
          'Folded stacks do not say what they count. For a heap, put the line "inuse_space/bytes" above them.',
        );
      snapshot.kind = pprofKind(snapshot, '');
      context.emit(snapshot, origin);
    },
  };
}
