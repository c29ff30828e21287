import type { Settings } from '@/lib/platform/config';
import type { Roots } from './places/place';
import { fetcher, type DownloadSettings } from './remote/downloads';
import { hostOf, type Repository } from './remote/hosts';
import { isPrivate, proxyTree } from './remote/proxy';
import { findGoFolders } from './trees/go-folders';

export type SourceSettings = DownloadSettings & Pick<Settings, 'LEAKSCOPE_GOPROXY'>;

export interface OwnSource extends Pick<Roots, 'checkouts' | 'revision'> {
  repository?: Repository;
}

/** The service's own code, with this machine's Go folders. Downloads wait for `waitMs` in all. */
export async function openRoots(
  { repository, ...own }: OwnSource,
  settings: SourceSettings,
  waitMs: number,
): Promise<Roots> {
  const { privateModules, ...folders } = await findGoFolders(process.env);
  const fetch = fetcher(settings, waitMs);
  const proxy = settings.LEAKSCOPE_GOPROXY;
  return {
    ...own,
    ...folders,
    host: repository && hostOf(repository, fetch),
    proxy: (module) =>
      proxy && !isPrivate(module.path, privateModules)
        ? proxyTree(proxy, fetch, module)
        : undefined,
  };
}
