import { readdir, readFile, realpath } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

type Environment = Record<string, string | undefined>;

/** What the go command would use on this machine. */
export interface GoFolders {
  moduleCache: string;
  /** Folders that may hold a Go release, the one on PATH first. */
  goRoots: string[];
  /** GONOPROXY, or else GOPRIVATE. */
  privateModules: string;
}

/** The go command is not run: it writes counters to disk, and may download a toolchain. */
export async function findGoFolders(environment: Environment): Promise<GoFolders> {
  const home = environment.HOME || homedir();
  const saved = await savedSettings(environment, home);
  const setting = (name: string): string => environment[name] || saved[name] || '';
  const goPath = setting('GOPATH').split(delimiter)[0] || join(home, 'go');
  const moduleCache = setting('GOMODCACHE') || join(goPath, 'pkg/mod');
  const others = await Promise.all([
    foldersNamed('/usr/local', /^go$/),
    foldersNamed('/usr/share', /^go-1\./),
    foldersNamed(join(home, 'sdk'), /^go1\./),
    foldersNamed(join(moduleCache, 'golang.org'), /^toolchain@/),
  ]);
  const goRoots = [setting('GOROOT'), ...(await rootsOnPath(environment)), ...others.flat()];
  return {
    moduleCache,
    goRoots: [...new Set(goRoots.filter(Boolean))],
    privateModules: setting('GONOPROXY') || setting('GOPRIVATE'),
  };
}

/** What `go env -w` has written. */
async function savedSettings(environment: Environment, home: string): Promise<Environment> {
  const folders: Environment = {
    darwin: join(home, 'Library/Application Support'),
    win32: environment.APPDATA,
  };
  const folder =
    folders[process.platform] ?? (environment.XDG_CONFIG_HOME || join(home, '.config'));
  const text = await readFile(environment.GOENV || join(folder, 'go/env'), 'utf8').catch(() => '');
  return Object.fromEntries(
    [...text.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key, value]),
  );
}

async function rootsOnPath({ PATH = '' }: Environment): Promise<string[]> {
  const command = process.platform === 'win32' ? 'go.exe' : 'go';
  const found = await Promise.all(
    PATH.split(delimiter).map((folder) => realpath(join(folder, command)).catch(() => '')),
  );
  return found.filter(Boolean).map((path) => dirname(dirname(path)));
}

async function foldersNamed(parent: string, pattern: RegExp): Promise<string[]> {
  const names = await readdir(parent).catch(() => []);
  return names.filter((name) => pattern.test(name)).map((name) => join(parent, name));
}
