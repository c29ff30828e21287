import type { Kind } from '@/lib/profile/model';

export const KIND_NAMES: Record<Kind, string> = {
  heap: 'Heap',
  goroutine: 'Goroutines',
  goroutineleak: 'Leaked goroutines',
  native: 'Native heap',
  metrics: 'Metrics',
  cpu: 'CPU',
  block: 'Blocking',
  mutex: 'Mutex contention',
  other: 'Profile',
};

const TYPE_NAMES = new Map([
  ['inuse_space', 'Memory in use'],
  ['inuse_objects', 'Objects in use'],
  ['alloc_space', 'Memory allocated'],
  ['alloc_objects', 'Objects allocated'],
  ['goroutine', 'Goroutines'],
  ['cpu', 'CPU time'],
  ['samples', 'Samples'],
  ['delay', 'Time blocked'],
  ['contentions', 'Times blocked'],
]);

export function typeLabel(type: string): string {
  return TYPE_NAMES.get(type) ?? type;
}
