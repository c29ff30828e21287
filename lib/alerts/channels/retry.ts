import { DAY, MINUTE } from '@/lib/util/units';

const BACK_OFF_MS = { first: 1000, longest: 5 * MINUTE };

/** A refusal is tried again too, since a receiver in mid-deploy can give any status. */
const ATTEMPTS_WHEN_REFUSED = 5;

export interface DeliveryOutcome {
  /** Null on success. It names neither the URL nor anything in the reply's body. */
  error: string | null;
  status?: number;
  retryAfterMs?: number;
}

/** Retry-After is a number of seconds, or a date by the receiver's own clock. */
export function retryAfterMs(
  header: string | undefined,
  receiverDate: string | undefined,
  now: number,
): number | undefined {
  const text = header?.trim() ?? '';
  const waitMs = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1000
    : parseHttpDate(text) - (parseHttpDate(receiverDate ?? '') || now);
  return Number.isNaN(waitMs) ? undefined : Math.min(Math.max(0, waitMs), DAY);
}

/** All three forms start with the day's name. The oldest leaves out its zone. */
function parseHttpDate(text: string): number {
  return /^[A-Z][a-z]{2}/.test(text) ? Date.parse(text.replace(/( GMT)?$/, ' GMT')) : NaN;
}

export function isRefusal(status: number | undefined): boolean {
  return status !== undefined && status < 500 && ![408, 425, 429].includes(status);
}

/** When to try again, or undefined to give up. `attempts` counts this one. `chance` is in [0, 1). */
export function nextAttemptAt(
  { attempts, giveUpAt }: { attempts: number; giveUpAt: number },
  { status, retryAfterMs = 0 }: DeliveryOutcome,
  now: number,
  chance: number,
): number | undefined {
  if (now >= giveUpAt || (isRefusal(status) && attempts >= ATTEMPTS_WHEN_REFUSED)) return undefined;
  const backOffMs = Math.min(BACK_OFF_MS.first * 2 ** (attempts - 1), BACK_OFF_MS.longest);
  return Math.ceil(now + Math.max(retryAfterMs, backOffMs * (1 + chance / 4)));
}
