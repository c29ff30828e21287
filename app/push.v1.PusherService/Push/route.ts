export { pusherRoute as POST } from '@/lib/collect/push/routes';
