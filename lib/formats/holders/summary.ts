import { captureSchema } from '@/lib/holders/schema';
import { holdersSnapshot } from '@/lib/holders/snapshot';
import { HOLDERS_VERSION } from '@/lib/model/holders';
import type { Snapshot } from '@/lib/profile/model';
import { printable } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import { asBuffer } from '../bytes';
import { limitError, type Limits } from '../limits';
import { withoutUtf16 } from '../text/decode';

const AGAIN = 'Write it again with: leakscope holders --pid PID --output holders.json';

/** Reads what `leakscope holders --json` prints. */
export function readSummary(
  bytes: Uint8Array,
  limits: Limits,
  warn: (message: string) => void,
): Snapshot {
  if (bytes.length > limits.lineBytes) throw limitError(limits, 'lineBytes', "The summary's size");
  const json = parse(withoutUtf16(asBuffer(bytes)).toString().trim());
  if (Number(json.version) > HOLDERS_VERSION) {
    const message =
      'This capture of holders is from a newer Leakscope. Upgrade Leakscope to read it.';
    throw new UserError('unknown_format', message);
  }
  const { data: capture, error } = captureSchema.safeParse(json);
  if (!capture) {
    const [{ path, message }] = error.issues;
    const fault = printable(`${path.join('.')}: ${message}`);
    throw new UserError('corrupt', `The capture of holders is damaged (${fault}). ${AGAIN}`);
  }
  capture.warnings.forEach(warn);
  if (capture.site !== null) {
    warn(`The capture has only the memory that matched --site ${printable(capture.site)}.`);
  }
  return holdersSnapshot(capture, 'holders');
}

function parse(text: string): { version?: unknown } {
  try {
    return JSON.parse(text);
  } catch {
    if (!text.endsWith('}')) {
      throw new UserError('truncated', `The capture of holders is cut short. ${AGAIN}`);
    }
    throw new UserError('corrupt', `The capture of holders is not one JSON document. ${AGAIN}`);
  }
}
