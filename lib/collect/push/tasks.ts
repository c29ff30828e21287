import { task } from '@/lib/platform/task';
import { storeAgentPoll } from './agent-poll';
import { storeIngest } from './ingest';
import { storePush } from './pusher';

export const pushTasks = {
  storeIngest: task('collect', storeIngest),
  storePush: task('collect', storePush),
  storeAgentPoll: task('collect', storeAgentPoll),
};
