import { goVersionIn, versionInBuildPath } from '@/lib/model/revision';
import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import { checkoutsOf, type Checkout } from './checkouts';
import { replacementOf } from './go-mod';
import { builtPlaces, downloadedPlaces, publishedFile, requiredFile } from './modules';
import { vendoredPlaces, versionedFile, type ModuleFile } from './modules';
import { ownPlaces } from './own-file';
import type { ProgramBuild, FilePlace, Roots, Search } from './place';
import { standardPlaces } from './standard';

/** One way to look. Where it fails, as a host may, the next is still tried. */
export type SearchAttempt = () => Search;

async function* each(places: FilePlace[]): Search {
  for (const place of places) yield [place];
}

/** Where to look for the files of one build, by what their paths say. */
export class Places {
  private readonly checkouts = new Map<string | undefined, ReturnType<typeof checkoutsOf>>();

  constructor(
    private readonly roots: Roots,
    private readonly build: ProgramBuild,
  ) {}

  /** `missing` is what to say if every attempt finds no file. It is absent with nowhere to look. */
  attemptsFor(frame: Frame): { attempts: SearchAttempt[]; missing?: string } {
    const { origin, module } = originOf(frame);
    if (origin === 'stdlib' || origin === 'runtime') return this.standard(frame);
    const versioned = versionedFile(frame);
    if (versioned) {
      const download = `${versioned.path}@${versioned.version}`;
      const missing = `${download} is not in the module cache. "go mod download" fetches it.`;
      return { attempts: this.ofModule(frame, versioned), missing };
    }
    const hasCheckout = this.roots.checkouts.length > 0 || !!this.roots.host;
    const missing =
      origin === 'dependency'
        ? `The profile gives no version of ${module}. "go mod download" in the checkout fetches the one in go.mod.`
        : `The ${this.roots.host ? 'repository' : 'checkout'} has no file that fits ${frame.file}.`;
    return { attempts: this.unversioned(frame), missing: hasCheckout ? missing : undefined };
  }

  private standard({ file }: Frame): { attempts: SearchAttempt[]; missing: string } {
    const { roots } = this;
    const goVersion = goVersionIn(this.build.goVersion ?? file.replace(/\/src\/.*/, ''));
    async function* installed(): Search {
      yield* each(await standardPlaces(roots, file, goVersion));
    }
    return {
      attempts: [installed],
      missing: `The source of ${goVersion ?? 'Go'} is not installed.`,
    };
  }

  private ofModule(frame: Frame, file: ModuleFile): SearchAttempt[] {
    const { roots, build } = this;
    // The first go.mod that is found decides. A path in the module cache is a replacement's already.
    let isDecided = /^(\/|\w:)/.test(frame.file);
    let isReplaced = false;
    const replacements = this.inCheckouts(build.version, async function* (checkout) {
      for (const goMod of await checkout.modules()) {
        isDecided = true;
        if (!replacementOf(goMod, file)) continue;
        isReplaced = true;
        yield await vendoredPlaces(checkout, frame, file);
        yield* each(builtPlaces(roots, checkout, goMod, file));
      }
    });
    const [cached, ...fetched] = downloadedPlaces(roots, file).map((place) => () => each([place]));
    const vendored = this.inCheckouts(build.version, async function* (checkout) {
      yield await vendoredPlaces(checkout, frame, file);
    });
    // `go install module@version` builds the service itself from the module cache.
    const itself = this.inCheckouts(file.version, async function* (checkout) {
      const isIt = (await checkout.modules()).some(({ module }) => module === file.path);
      if (isIt) yield await ownPlaces(checkout, { ...frame, file: `${file.path}/${file.file}` });
    });
    return [
      ...replacements.map((attempt) => () => (isDecided ? each([]) : attempt())),
      ...[cached, ...vendored, ...fetched].map(
        (attempt) => () => (isReplaced ? each([]) : attempt()),
      ),
      ...itself,
    ];
  }

  private unversioned(frame: Frame): SearchAttempt[] {
    const { roots } = this;
    const version = this.build.version || versionInBuildPath(frame.file);
    const isVendored = /(^|\/)vendor\//.test(frame.file);
    const attempts = this.inCheckouts(version, async function* (checkout) {
      const own = isVendored ? [] : await ownPlaces(checkout, frame);
      if (own.length > 0) return yield own;
      yield await vendoredPlaces(checkout, frame);
      for (const goMod of await checkout.modules()) {
        const required = requiredFile(goMod, frame);
        if (required) yield* each(builtPlaces(roots, checkout, goMod, required));
      }
    });
    const wanted = roots.revision ?? version;
    const published =
      wanted && originOf(frame).origin !== 'dependency' && publishedFile(frame, wanted);
    return [...attempts, () => each(published ? downloadedPlaces(roots, published) : [])];
  }

  private inCheckouts(
    version: ProgramBuild['version'],
    search: (checkout: Checkout) => Search,
  ): SearchAttempt[] {
    const key = version || undefined;
    if (!this.checkouts.has(key)) this.checkouts.set(key, checkoutsOf(this.roots, key));
    return this.checkouts.get(key)!.map(
      (open) =>
        async function* () {
          const checkout = await open();
          if (checkout) yield* search(checkout);
        },
    );
  }
}
