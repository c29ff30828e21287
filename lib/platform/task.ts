import type { Limits } from '@/lib/formats/limits';
import type { Store } from '@/lib/store/store';
import type { ErrorCode } from '@/lib/util/errors';
import type { Settings } from './config';
import type { Secrets } from './secrets';

/** What a task gets in its worker thread. A thread runs one task at a time. */
export interface TaskContext {
  store: Store;
  limits: Limits;
  settings: Settings;
  secrets: Secrets;
}

/**
 * Each lane has its own queue, and gets its own thread when another lane keeps it waiting.
 * - `upload`: files from people. `collect`: polled and pushed snapshots.
 * - `view`: what a page waits for. `analysis`: verdicts. `upkeep`: retention.
 */
export type Lane = 'upload' | 'collect' | 'view' | 'analysis' | 'upkeep';

/** Input and output cross threads, so both must survive a structured clone. */
export interface Task<Input, Output> {
  lane: Lane;
  run(context: TaskContext, input: Input): Promise<Output>;
}

export function task<Input, Output>(
  lane: Lane,
  run: (context: TaskContext, input: Input) => Promise<Output>,
): Task<Input, Output> {
  return { lane, run };
}

/** A clone of an error loses its code, so a refusal crosses the thread as data. */
export type TaskResult = { output: unknown } | { refusal: { code: ErrorCode; message: string } };

/** The server's task list adds itself here, so calls are typed and this folder imports no feature. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface TaskRegistry {}

export type Tasks = TaskRegistry['tasks'];
export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]['run']>[1];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]['run']>>;
