import type { TimeZone } from '@/lib/util/display';
import { pathPrefix } from '@/lib/util/path-prefix';

export interface Preferences {
  theme: 'system' | 'light' | 'dark';
  timeZone: TimeZone;
}

// Cookies, so that the server draws the right theme at once with no inline script.
export function readPreferences(cookie: (name: string) => string | undefined): Preferences {
  const theme = cookie('leakscope-theme');
  return {
    theme: theme === 'light' || theme === 'dark' ? theme : 'system',
    timeZone: cookie('leakscope-time-zone') === 'utc' ? 'utc' : 'local',
  };
}

export function writePreferences({ theme, timeZone }: Preferences): void {
  const attributes = `path=${pathPrefix() || '/'}; max-age=31536000; samesite=lax`;
  document.cookie = `leakscope-theme=${theme}; ${attributes}`;
  document.cookie = `leakscope-time-zone=${timeZone}; ${attributes}`;
  document.documentElement.dataset.theme = theme;
}
