import type { Container } from './holders';

/** A container in one capture, and its length in an earlier one. */
export interface ContainerChange extends Pick<
  Container,
  'kind' | 'key' | 'count' | 'length' | 'elementKind' | 'elementType'
> {
  /** Null with no earlier capture, or where that one does not have it. */
  baseLength: number | null;
}

/** What keeps a heap finding's memory alive, from captures of its process. */
export interface FindingHolder {
  /** The answer in one sentence, with the middle of a long path left out. */
  sentence: string;
  /** From the root, in full. */
  path: string;
  /** The capture's row with the most of that memory. */
  key: string;
  /** What it holds of the memory from the finding's site and its related ones. */
  bytes: number;
  /** Two standard errors of `bytes`, which is an estimate where allocations are sampled. */
  errorBytes: number;
  /** The same in the earlier capture. Null without one. */
  baseBytes: number | null;
  container: ContainerChange | null;
  /** Other paths reach this memory too. */
  shared: boolean;
  /** The evidence leaves room for another holder. `remarks` says why. */
  guess: boolean;
  /** What else the reader must know before acting on it, a sentence each. */
  remarks: string[];
  /** Other holders of much memory from the same site. */
  others: { path: string; bytes: number; baseBytes: number | null }[];
  capturedAt: string;
  snapshotId: string;
  baseSnapshotId: string | null;
}
