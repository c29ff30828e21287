'use client';

import { useSyncExternalStore } from 'react';
import type { Placement } from '@/lib/profile/placing/instances';
import type { UploadReply } from '@/lib/collect/upload';
import type { PickedFile } from './files';

export interface UploadEntry extends PickedFile, Partial<Placement> {
  state: 'waiting' | 'sending' | 'stored' | 'failed';
  /** The share of its bytes that has been sent. */
  progress: number;
  snapshots: UploadReply['snapshots'];
  warnings: string[];
  error?: string;
  /** The failure was not the file's fault. */
  canRetry?: boolean;
  /** The time that the user gave its last snapshot. */
  at?: number;
  /** Set for a program or library: how many snapshots' addresses it named. */
  named?: number;
}

/** Files that were handed over together. It outlives the page, so that moving on does not end it. */
export interface UploadBatch {
  entries: UploadEntry[];
  /** Unknown until a file has suggested one. */
  service?: string;
  /** The files named the service, and the user has not. */
  isSuggested: boolean;
  /** The service did not exist before this batch. */
  isNewService: boolean;
  /** What is being done, or null when the batch is at rest. */
  activity: string | null;
  error?: string;
}

/** Hundreds of files report progress far more often than is worth drawing. */
const REDRAW_MS = 120;

let current: UploadBatch | null = null;
let shown: UploadBatch | null = null;
let timer: ReturnType<typeof setTimeout> | undefined;
const listeners = new Set<() => void>();

export function redraw(): void {
  clearTimeout(timer);
  timer = undefined;
  shown = current && { ...current };
  listeners.forEach((notify) => notify());
}

export function change<T extends UploadBatch | UploadEntry>(target: T, changes: Partial<T>): void {
  Object.assign(target, changes);
  timer ??= setTimeout(redraw, REDRAW_MS);
}

export function currentBatch(): UploadBatch | null {
  return current;
}

export function showBatch(batch: UploadBatch | null): void {
  current = batch;
  redraw();
}

function subscribe(notify: () => void): () => void {
  listeners.add(notify);
  return () => listeners.delete(notify);
}

export function useBatch(): UploadBatch | null {
  return useSyncExternalStore(
    subscribe,
    () => shown,
    () => null,
  );
}

export function snapshotsOf({ entries }: Pick<UploadBatch, 'entries'>): UploadEntry['snapshots'] {
  return entries.flatMap(({ snapshots }) => snapshots);
}

export function lastTimeOf({ snapshots }: UploadEntry): number {
  return snapshots.reduce((last, one) => Math.max(last, Date.parse(one.capturedAt)), -Infinity);
}
