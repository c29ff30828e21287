import type { KnownStack } from './types';

export const GOROUTINE_RECORDS = 'goroutine-records';

/** Heap stacks whose meaning is known. The first that fits wins. */
export const KNOWN_ALLOCATIONS: KnownStack[] = [
  {
    id: GOROUTINE_RECORDS,
    calls: /^runtime\.(malg|allgadd)$/,
    title: "The runtime's records of goroutines",
    seen: 'This memory belongs to goroutines, not to your own objects. The runtime allocates a record for each goroutine and reuses it later, so the records grow only when the goroutine count reaches a new peak.',
    causes: ['stuck-goroutines'],
  },
  {
    id: 'prometheus-series',
    calls:
      /^github\.com\/prometheus\/client_golang\/prometheus\.\(\*(metricMap|[mM]etricVec)\)\.[gG]et/,
    title: 'New series in a Prometheus metric vector',
    seen: 'client_golang allocates here when it meets a set of label values for the first time.',
    causes: ['label-cardinality'],
  },
  {
    id: 'otel-metric-series',
    calls:
      /^go\.opentelemetry\.io\/otel\/(sdk\/metric\.\S+\.(aggregate|observe|acquireHandle)$|metric\.WithAttribute|attribute\.NewSet)/,
    title: 'New series in OpenTelemetry metrics',
    seen: 'The SDK keeps this memory for each distinct set of attributes.',
    causes: ['attribute-cardinality'],
    pattern: 'label-cardinality',
  },
  {
    id: 'otel-spans',
    calls: /^go\.opentelemetry\.io\/otel\/sdk\/trace\.\(\*(tracer|recordingSpan|span)\)\./,
    title: 'OpenTelemetry spans that stay in memory',
    seen: 'This memory is spans, with their attributes and events. The SDK itself keeps only a bounded queue of ended spans.',
    causes: ['spans-kept'],
  },
  {
    id: 'grpc-stream-memory',
    calls: /^google\.golang\.org\/grpc.*\.(newClientStream|\(\*http2Client\)\.operateHeaders)/,
    title: 'gRPC client streams that stay in memory',
    seen: 'gRPC allocates this memory for each call or stream, and keeps it until the call or stream ends.',
    causes: ['stream-not-ended'],
  },
  {
    id: 'sql-connections',
    calls:
      /^database\/sql\.(Open(DB)?|\(\*DB\)\.(conn|openNewConnection|queryDC|prepareDC|beginDC|addDep))$/,
    title: 'database/sql connections and statements that stay in memory',
    seen: 'This memory is allocated when database/sql opens a connection, statement or query.',
    causes: ['sql-not-closed'],
  },
];
