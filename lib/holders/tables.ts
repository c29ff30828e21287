import type { z } from 'zod';
import type { HolderAllocation, HoldersCapture } from '@/lib/model/holders';
import { frameKey, type Frame } from '@/lib/profile/model';
import { siteOf } from '@/lib/profile/origin';
import { changeOf, holderRows, pairUp } from './rows';
import type { AllocationFilter, Captures } from './rows';
import { sumOf } from '@/lib/util/collections';
import type { stackRowSchema, tableRowSchema } from './schemas/rows';

export const HOLDER_TABLES = ['paths', 'sites', 'types'] as const;
export const HOLDER_ORDERS = ['bytes', 'change', 'objects', 'retained', 'name'] as const;
export type HolderTable = (typeof HOLDER_TABLES)[number];
export type HolderOrder = (typeof HOLDER_ORDERS)[number];

export type TableRow = z.infer<typeof tableRowSchema>;
export type StackRow = z.infer<typeof stackRowSchema>;

const NO_STACK: Frame = { function: '(no stack)', file: '', line: 0 };

function siteOfAllocation({ stack }: HolderAllocation): Frame {
  return siteOf(stack, 'heap')?.frame ?? stack[0] ?? NO_STACK;
}

export function siteKey(allocation: HolderAllocation): string {
  const site = siteOfAllocation(allocation);
  return `${site.function}:${site.line}`;
}

function allocationsIn(
  capture: HoldersCapture | undefined,
  filter?: AllocationFilter,
  key?: string,
): HolderAllocation[] {
  const holders = capture?.holders.filter((holder) => holder.key === (key ?? holder.key)) ?? [];
  return holders.flatMap(({ allocations }) => (filter ? allocations.filter(filter) : allocations));
}

export function tableRows(
  captures: Captures,
  table: HolderTable,
  filter?: AllocationFilter,
): TableRow[] {
  const { target, base } = captures;
  if (table === 'paths') {
    return holderRows(captures, filter).map((holder) => {
      const { key, bytes, objects, baseBytes, baseObjects } = holder;
      return { key, bytes, objects, baseBytes, baseObjects, holder };
    });
  }
  if (table === 'types') {
    const pairs = pairUp(target.types, base?.types ?? [], ({ type }) => type || '(unknown)');
    return pairs.map(({ items, ...row }) => row);
  }
  const pairs = pairUp(allocationsIn(target, filter), allocationsIn(base, filter), siteKey);
  return pairs.map(({ items, ...row }) => ({ ...row, frame: siteOfAllocation(items[0]) }));
}

const SIZES: Record<HolderOrder, (row: TableRow) => number> = {
  bytes: ({ bytes }) => bytes,
  change: changeOf,
  objects: ({ objects }) => objects,
  retained: ({ holder }) => holder?.retainedBytes ?? 0,
  name: () => 0,
};

/** Largest first, or by name from A. */
export function sortTable(rows: TableRow[], order: HolderOrder): TableRow[] {
  return rows.toSorted(
    (a, b) =>
      SIZES[order](b) - SIZES[order](a) ||
      (order === 'name' ? 0 : b.bytes - a.bytes) ||
      (a.key < b.key ? -1 : 1),
  );
}

/** The stacks that allocated what `key` holds, or what all holders do. The fastest-growing is first. */
export function stackRows(
  { target, base }: Captures,
  filter?: AllocationFilter,
  key?: string,
): StackRow[] {
  const now = allocationsIn(target, filter, key);
  const current = new Set(now);
  return pairUp(now, allocationsIn(base, filter, key), ({ stack }) =>
    stack.map(frameKey).join('\0'),
  )
    .map(({ key: _, items, ...amounts }) => ({
      ...amounts,
      stack: items[0].stack,
      site: siteOfAllocation(items[0]),
      samples: sumOf(items, (item) => (current.has(item) ? item.samples : 0)),
    }))
    .sort((a, b) => changeOf(b) - changeOf(a));
}
