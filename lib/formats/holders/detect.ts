import { HOLDERS_FORMAT } from '@/lib/model/holders';
import { asBuffer } from '../bytes';
import { withoutUtf16 } from '../text/decode';

/** A tool that sorts keys, such as `jq -S`, puts three short ones before `format`. */
const HEAD_BYTES = 2048;
const OPENING = new RegExp(`^\\s*\\{[^{[]*"format"\\s*:\\s*"${HOLDERS_FORMAT}"`);

export function looksLikeSummary(bytes: Uint8Array): boolean {
  return OPENING.test(withoutUtf16(asBuffer(bytes).subarray(0, HEAD_BYTES)).toString());
}
