// For `node --import`: no name resolves, and no DNS server is asked.
import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';

const unknown = () => Object.assign(new Error('unknown'), { code: 'ENOTFOUND' });
dns.lookup = (...args) => process.nextTick(args.at(-1), unknown());
dns.promises.lookup = () => Promise.reject(unknown());
syncBuiltinESMExports();
