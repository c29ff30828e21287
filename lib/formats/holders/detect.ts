import { HOLDERS_FORMAT } from '@/lib/model/holders';
import { asBuffer } from '../bytes';
import { withoutUtf16 } from '../text/decode';

const HEAD_BYTES = 2048;
/** `format` is written first, but a tool that rewrites JSON may put the keys in any order. */
const FORMAT = new RegExp(`^\\s*\\{[^{[]*"format"\\s*:\\s*"${HOLDERS_FORMAT}"`);
const OTHER_KEY = /^\s*\{[^{[]*"(?:holders|types|warnings|pause)"\s*:/;

export function looksLikeSummary(bytes: Uint8Array): boolean {
  const all = asBuffer(bytes);
  const head = withoutUtf16(all.subarray(0, HEAD_BYTES)).toString();
  return FORMAT.test(head) || (OTHER_KEY.test(head) && all.includes(`"${HOLDERS_FORMAT}"`));
}
