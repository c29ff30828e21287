export { resolveAddresses } from './binaries';
