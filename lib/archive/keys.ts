import type { SegmentRef } from '@/lib/store/archive/segments';

// Keys are relative to the archive's prefix. They hold ids, since names change and may be any text.

export const SEGMENTS = 'segments/';

const SEGMENT_KEY = /^segments\/\w+\/\d{4}-\d\d-\d\d\/([0-9a-f]{32})\.seg$/;

export function segmentKey({ id, folderId, firstAt }: Omit<SegmentRef, 'size'>): string {
  return `${SEGMENTS}${folderId}/${new Date(firstAt).toISOString().slice(0, 10)}/${id}.seg`;
}

/** Undefined for an object that someone else put there. */
export function segmentIdIn(key: string): string | undefined {
  return SEGMENT_KEY.exec(key)?.[1];
}

export function recordKey(folderId: string): string {
  return `services/${folderId}.json`;
}
