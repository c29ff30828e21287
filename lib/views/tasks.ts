import { task, type Task } from '@/lib/platform/task';
import type { Store } from '@/lib/store/store';
import { aboutView } from './about';
import { exportGroups, exportHolders, exportTrace, exportView } from './export';
import { groupTextView } from './goroutine-text';
import { familyView, goroutinesView, groupView } from './goroutines';
import { functionHistory, goroutineHistory } from './history';
import { holdersView, holderView } from './holders';
import { diffView, flameView, functionView, topView } from './stacks';
import { traceView } from './trace';

function view<Query, Output>(
  read: (store: Store, query: Query) => Promise<Output>,
): Task<Query, Output> {
  return task('view', ({ store }, query: Query) => read(store, query));
}

export const viewTasks = {
  about: view(aboutView),
  diff: view(diffView),
  flame: view(flameView),
  top: view(topView),
  function: view(functionView),
  functionHistory: view(functionHistory),
  goroutines: view(goroutinesView),
  goroutineGroup: view(groupView),
  goroutineFamily: view(familyView),
  goroutineText: view(groupTextView),
  goroutineHistory: view(goroutineHistory),
  holders: view(holdersView),
  holder: view(holderView),
  exportHolders: view(exportHolders),
  trace: view(traceView),
  exportTrace: view(exportTrace),
  exportView: view(exportView),
  exportGroups: view(exportGroups),
};
