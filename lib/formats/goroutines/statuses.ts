import type { Traits } from '@/lib/profile/model';
import { detach } from '../text/format';
import type { Trail } from './call-sites';
import { parseStatus, splitStatus, type GoroutineStatus } from './lines';

export type TrailedStatus = GoroutineStatus & { trail: Trail };

const MOST_STATUSES = 50_000;
/** Labels such as a request id differ for every goroutine, and would crowd out all the rest. */
const MOST_LABELLED = 2000;

/** The ends of header lines, each parsed once. */
export class Statuses {
  private readonly byText = new Map<string, TrailedStatus>();
  private readonly byWords = new Map<string, TrailedStatus>();
  /** What differs only in minutes or labels is likely to have the same stack. */
  private readonly byState = new Map<string | undefined, Trail>();

  /** Null where the text is no status. */
  read(text: string): TrailedStatus | null {
    const isLikelyNew = this.byText.size >= MOST_LABELLED && text.includes('{');
    const known = isLikelyNew ? null : this.byText.get(text);
    if (known) return known;
    const parts = splitStatus(text);
    if (!parts) return null;
    const { words, labels } = parts;
    const plain = this.byWords.get(words) ?? this.learn(words);
    const { traits, waitMinutes, trail } = plain;
    const status = labels ? { traits: withLabels(traits, labels), waitMinutes, trail } : plain;
    if (this.byText.size < (labels ? MOST_LABELLED : MOST_STATUSES)) {
      this.byText.set(detach(text), status);
    }
    return status;
  }

  private learn(words: string): TrailedStatus {
    const { traits, waitMinutes } = parseStatus(words);
    let trail = this.byState.get(traits.state);
    if (!trail) this.byState.set(traits.state, (trail = { follower: null }));
    const status = { traits, waitMinutes, trail };
    if (this.byWords.size < MOST_STATUSES) this.byWords.set(detach(words), status);
    return status;
  }
}

function withLabels({ state, leaked, lockedToThread }: Traits, labels: Traits['labels']): Traits {
  const traits: Traits = { state, labels };
  if (leaked) traits.leaked = leaked;
  if (lockedToThread) traits.lockedToThread = lockedToThread;
  return traits;
}
