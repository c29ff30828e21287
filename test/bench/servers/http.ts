import { request, type Agent, type OutgoingHttpHeaders } from 'node:http';

export const LOOPBACK = '127.0.0.1';
export const REQUEST_TIMEOUT_MS = 30_000;

export interface HttpRequest {
  path: string;
  method?: string;
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer;
}

export interface HttpReply {
  body: Buffer;
  location?: string;
}

/** Rejects on an error status. Without an agent, the connection serves this request only. */
export function send(port: number, message: HttpRequest, agent?: Agent): Promise<HttpReply> {
  const { body, ...options } = message;
  return new Promise((resolve, reject) => {
    const outgoing = request(
      { ...options, host: LOOPBACK, port, agent: agent ?? false, timeout: REQUEST_TIMEOUT_MS },
      (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk: Buffer) => chunks.push(chunk));
        response.on('error', reject);
        response.on('end', () => {
          const reply = { body: Buffer.concat(chunks), location: response.headers.location };
          const status = response.statusCode ?? 0;
          if (status < 400) resolve(reply);
          else reject(new Error(`${message.path}: ${status} ${reply.body.subarray(0, 200)}`));
        });
      },
    );
    outgoing.on('timeout', () => outgoing.destroy(new Error(`${message.path}: timed out`)));
    outgoing.on('error', reject);
    outgoing.end(body);
  });
}
