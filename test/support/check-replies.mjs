// Loaded into each server that a test starts. It holds every reply, whoever asked for it, to the
// built OpenAPI document, and says on standard error where one differs.
import { subscribe } from 'node:diagnostics_channel';
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { gunzipSync } from 'node:zlib';

const contract = isMainThread && (await import('./reply-contract.mjs'));

function mediaTypeOf(response) {
  return String(response.getHeader('content-type') ?? '').split(';')[0];
}

function watch({ request, response, socket }) {
  const path = request.url.split('?')[0];
  const prefix = `${globalThis.leakscopePathPrefix ?? ''}/`;
  const operation = contract.operationAt(
    request.method,
    path.startsWith(prefix) ? path.slice(prefix.length - 1) : path,
  );
  if (!operation) return;
  response.setHeader('checked-as', operation.name);

  const { write, end } = response;
  const chunks = [];
  let isEmpty = true;
  function keep(chunk) {
    if (typeof chunk === 'function' || !chunk?.length) return;
    isEmpty = false;
    if (mediaTypeOf(response) === 'application/json') chunks.push(Buffer.from(chunk));
  }
  function readJson() {
    const bytes = Buffer.concat(chunks);
    const isGzipped = response.getHeader('content-encoding') === 'gzip';
    return JSON.parse((isGzipped ? gunzipSync(bytes) : bytes).toString());
  }
  response.write = (...args) => {
    keep(args[0]);
    return write.apply(response, args);
  };
  response.end = (...args) => {
    // What is left of a reply whose client has gone says nothing.
    if (!response.writableEnded && !socket.destroyed) {
      keep(args[0]);
      const status = response.statusCode;
      const reply = { status, mediaType: mediaTypeOf(response), isEmpty, readJson };
      const fault = contract.faultOf(operation, reply);
      // Before the client has the reply, so that its test is still running.
      if (fault) writeSync(2, `WRONG REPLY to ${operation.name} (${status}): ${fault}\n`);
    }
    return end.apply(response, args);
  };
}

if (contract) subscribe('http.server.request.start', watch);
