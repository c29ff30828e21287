import { UserError } from '@/lib/util/errors';

/** Bounds the bytes of request bodies that are in memory at once. */
export class BodyBudget {
  private used = 0;

  constructor(private readonly capacity: number) {}

  /** Reads the body, and holds its bytes against the budget until `use` has finished. */
  async with<T>(
    request: Request,
    limit: { bytes: number; error(): UserError },
    use: (body: Uint8Array) => Promise<T>,
  ): Promise<T> {
    const declared = Number(request.headers.get('content-length'));
    if (declared > limit.bytes) throw limit.error();
    // Joining a large body at its end would stall the thread. Pages count only once written to.
    const whole = Buffer.allocUnsafeSlow(declared > 0 ? declared : 0);
    const beyond: Uint8Array[] = [];
    let filled = 0;
    let held = 0;
    try {
      this.admit(declared, 0);
      for await (const chunk of chunksOf(request)) {
        if (held + chunk.length > limit.bytes) throw limit.error();
        this.admit(chunk.length, held);
        this.used += chunk.length;
        held += chunk.length;
        if (held > whole.length) {
          beyond.push(chunk);
        } else {
          whole.set(chunk, filled);
          filled = held;
        }
      }
      if (held === whole.length) return await use(whole);
      return await use(Buffer.concat([whole.subarray(0, filled), ...beyond.splice(0)]));
    } finally {
      this.used -= held;
    }
  }

  /** A body that is alone always fits, so nothing within the size limit is refused for ever. */
  private admit(bytes: number, held: number): void {
    if (this.used > held && this.used + bytes > this.capacity) {
      throw new UserError('overloaded', 'The server is busy with other uploads. Try again soon.');
    }
  }
}

/** It never cancels the stream, which would drop the connection before a refusal is sent. */
async function* chunksOf(request: Request): AsyncGenerator<Uint8Array> {
  const reader = request.body?.getReader();
  while (reader) {
    const { done, value } = await reader.read().catch(() => {
      throw new UserError('bad_request', 'The request ended before its body did.');
    });
    if (done) return;
    yield value;
  }
}
