import { fetchedDependency, importPathOfFile, repositoryOf } from './dependency-paths';
import type { Frame } from './model';
import { originOf } from './origin';

type SettledOrigin = NonNullable<Frame['origin']>;

const PUBLIC_HOST = /^((github|gitlab|gitee)\.com|(bitbucket|codeberg)\.org|(sigs\.)?k8s\.io)$/;

const slashed = (file: string): string => file.replaceAll('\\', '/');
const hostOf = (repository: string): string => repository.split('/', 1)[0];

/**
 * A GOPATH build, as Debian's are, lays out the program and its libraries alike, so one path cannot
 * tell them apart. The rest of the profile can: the program is the repository that holds `main`.
 */
export class OwnCode {
  private seen = 0;
  private main?: { repository: string; isEntry: boolean };
  /** A module build marks each dependency's path, so whatever is unmarked is the user's. */
  private hasVersions = false;
  private hasLibraries = false;
  /** The repositories that might be the program. */
  private readonly candidates = new Set<string>();
  private readonly learntFiles = new Map<string, string>();
  private settled = new WeakMap<Frame, Frame>();

  /** `frames` may grow later. */
  constructor(private readonly frames: readonly Frame[]) {}

  /** The frame itself, or a copy with `origin` set where its path alone would mislead. */
  settle(frame: Frame): Frame {
    if (this.seen < this.frames.length) {
      const before = this.knowledge();
      while (this.seen < this.frames.length) this.learn(this.frames[this.seen++]);
      if (this.knowledge() !== before) this.settled = new WeakMap();
    }
    let settled = this.settled.get(frame);
    if (!settled) {
      const origin = this.originInProfile(frame);
      settled = origin && origin !== originOf(frame).origin ? { ...frame, origin } : frame;
      this.settled.set(frame, settled);
    }
    return settled;
  }

  /** All that `originInProfile` rests on. */
  private knowledge(): string {
    return [
      this.main?.repository,
      this.hasVersions,
      this.hasLibraries,
      this.candidates.size > 1,
    ].join();
  }

  private learn(frame: Frame): void {
    // The other lines of a function teach nothing more.
    if (this.learntFiles.get(frame.function) === frame.file) return;
    this.learntFiles.set(frame.function, frame.file);
    const { origin, package: path, version } = originOf(frame);
    const file = slashed(frame.file);
    if (version) this.hasVersions = true;
    else if (origin === 'dependency') this.hasLibraries = true;
    if (origin !== 'own') return;
    const importPath = importPathOfFile(file);
    if (path !== 'main') {
      if (importPath) this.candidates.add(repositoryOf(importPath));
      return;
    }
    // A library's closure takes the name of the function of main that it is inlined into.
    if (this.main?.isEntry || /\.func\d/.test(frame.function)) return;
    const repository = importPath
      ? repositoryOf(importPath)
      : /\/go\/src\/([^/]+)\//.exec(file)?.[1];
    if (repository) this.main = { repository, isEntry: frame.function === 'main.main' };
  }

  private originInProfile(frame: Frame): SettledOrigin | undefined {
    const { origin, package: path } = originOf(frame);
    const file = slashed(frame.file);
    const importPath = importPathOfFile(file);
    const isLibrary = origin === 'dependency' && !fetchedDependency(path, file);
    if (!importPath || path === 'main' || !(origin === 'own' || isLibrary)) return undefined;
    const repository = repositoryOf(importPath);
    if (repository === this.main?.repository) return 'own';
    if (isLibrary || this.hasVersions) return undefined;
    if (this.main) {
      // Under a company's own host, a path does not show where one repository ends.
      const host = hostOf(repository);
      return host === hostOf(this.main.repository) && !PUBLIC_HOST.test(host)
        ? 'own'
        : 'dependency';
    }
    // With no `main` in sight, one repository is the program if the rest are plainly libraries.
    // Alone in a GOPATH, it may as well be a library whose goroutines were pasted by themselves.
    const isAloneInGopath = !this.hasLibraries && !file.startsWith(importPath);
    return this.candidates.size > 1 || isAloneInGopath ? 'unknown' : 'own';
  }
}
