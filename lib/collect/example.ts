import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packageRoot } from '@/lib/util/package-root';
import type { TaskContext } from '@/lib/platform/task';
import { ingestUpload } from './upload';

/** Uploads the recorded incident, and gives its service's name. A second call adds nothing. */
export async function ingestExample(context: TaskContext): Promise<string> {
  const body = await readFile(join(packageRoot, 'public/example/incident.tar.gz'));
  const reply = await ingestUpload(context, { service: 'leaklab-example', body, contentType: '' });
  return reply.service;
}
