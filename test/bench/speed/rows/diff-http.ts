import { startServer, type Server } from '@/test/support/server';
import { largeHeaps } from '../inputs';
import { checkDiff, pprofDiffCommand } from '../large-diff';
import { medianCost, runTimed, timed, type Cost } from '../measure';
import { faster, type Row } from '../result';

/** A service of its own each time, so that nothing of the request is cached. */
async function uploadAndDiff(server: Server, service: string, files: string[]) {
  const ids: string[] = [];
  for (const file of files) ids.push((await server.upload(file, { service })).snapshots[0].id);
  const path = `/api/v1/diff?base=${ids[0]}&target=${ids[1]}`;
  return { path, cost: await timed(server.pid, () => server.get(path)) };
}

export const diffHttp: Row = async () => {
  const files = largeHeaps();
  const [first, later, peer]: Cost[][] = [[], [], []];
  for (let round = 0; round < 3; round++) {
    const server = await startServer();
    const { path, cost } = await uploadAndDiff(server, 'first', files);
    first.push(cost);
    for (const service of ['second', 'third', 'fourth']) {
      later.push((await uploadAndDiff(server, service, files)).cost);
    }
    if (round === 0) checkDiff(await server.get(`${path}&top=0`), files);
    await server.stop();
    peer.push(runTimed(pprofDiffCommand(files)));
  }
  return [
    faster('The same diff over HTTP, warm server', medianCost(later), medianCost(peer), 25),
    faster('The same diff over HTTP, cold server', medianCost(first), medianCost(peer), 25),
  ];
};
