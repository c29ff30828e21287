export type { CodeFact } from '@/lib/advice';
