const TYPE_NAMES = new Map([
  ['inuse_space', 'Memory in use'],
  ['inuse_objects', 'Objects in use'],
  ['alloc_space', 'Memory allocated'],
  ['alloc_objects', 'Objects allocated'],
  ['goroutine', 'Goroutines'],
  ['started', 'Goroutines started'],
  ['ended', 'Goroutines ended'],
  ['cpu', 'CPU time'],
  ['samples', 'Samples'],
  ['delay', 'Time blocked'],
  ['contentions', 'Times blocked'],
]);

export function typeLabel(type: string): string {
  return TYPE_NAMES.get(type) ?? type;
}
