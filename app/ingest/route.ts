export { ingestRoute as POST } from '@/lib/collect/push/routes';
