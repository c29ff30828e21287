import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packageRoot } from '@/lib/util/package-root';
import type { TaskContext } from '@/lib/platform/task';
import { ingestUpload } from './upload';

const SERVICES = { incident: 'leaklab-example', heap: 'leaklab-heap-example' };

export type Example = keyof typeof SERVICES;

/** Uploads a recording, and gives its service's name. A second call adds nothing. */
export async function ingestExample(context: TaskContext, example: Example): Promise<string> {
  const body = await readFile(join(packageRoot, `public/example/${example}.tar.gz`));
  const reply = await ingestUpload(context, { service: SERVICES[example], body, contentType: '' });
  return reply.service;
}
