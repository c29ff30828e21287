import type { Frame } from '@/lib/profile/model';
import { plainName } from '@/lib/profile/waiters';

/** The libraries that the known stacks belong to. The first that fits a function is its library. */
const LIBRARIES = [
  { name: 'grpc', functions: /^google\.golang\.org\/grpc[./]/ },
  {
    name: 'http2',
    functions: /^(golang\.org\/x\/net|net\/http\/internal)\/http2[./]|^net\/http\.(\(\*?)?http2/,
  },
  { name: 'http', functions: /^net\/http\./ },
  { name: 'sql', functions: /^database\/sql\./ },
  { name: 'pgx', functions: /^github\.com\/jackc\// },
  { name: 'redis', functions: /^github\.com\/(redis\/go-redis|go-redis\/redis)[./]/ },
  { name: 'exec', functions: /^os\/exec\./ },
  { name: 'prometheus', functions: /^github\.com\/prometheus\/client_golang\/prometheus\./ },
  { name: 'otel', functions: /^go\.opentelemetry\.io\/otel[./]/ },
  { name: 'kubernetes', functions: /^k8s\.io\/(client-go|apimachinery)\// },
] as const;

export type Library = (typeof LIBRARIES)[number]['name'];

export function libraryOfFunction(frame: Frame): Library | undefined {
  const name = plainName(frame);
  return LIBRARIES.find(({ functions }) => functions.test(name))?.name;
}
