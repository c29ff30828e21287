import { posix } from 'node:path';
import type { CodeFiles } from '@/lib/code/sharpen';
import type { SourceGap } from '@/lib/model/source';
import type { Frame } from '@/lib/profile/model';
import { isUserError, messageOf } from '@/lib/util/errors';
import { mismatchOf, type ProfiledLine } from './check-line';
import { nearestGoMod } from './places/go-mod';
import type { ProgramBuild, FilePlace, Roots } from './places/place';
import { Places } from './places/search';
import { folderOf, joinPath, nameOf } from './trees/tree';

export interface SourceFile extends FilePlace {
  text: string;
}

type Lack = Omit<SourceGap, 'frame'>;

/** Each may be a request to a host, and is parsed. */
const MOST_SIBLINGS = 100;

const slashed = (file: string): string => file.replaceAll('\\', '/');

/** Finds the source of one build's frames, and gives only files that fit the profile. */
export class SourceFinder {
  private readonly places: Places;

  constructor(roots: Roots, build: ProgramBuild) {
    this.places = new Places(roots, build);
  }

  /** `others` are frames of the same build. A file of unproved revision must fit those in it too. */
  async find(frame: Frame, others: ProfiledLine[] = []): Promise<SourceFile | SourceGap> {
    if (!frame.file.endsWith('.go') || nameOf(slashed(frame.file)).startsWith('_cgo_')) {
      return { frame, reason: 'missing', message: 'This frame is not in a Go source file.' };
    }
    const inFile = others.filter(({ file }) => file === frame.file);
    // The check of a callee can err, so it is kept for files that nothing else vouches for.
    const same = inFile.filter(({ line }) => line === frame.line);
    const own = [frame, ...same].map((each) => ({ ...each, callee: undefined }));
    const { attempts, missing } = this.places.attemptsFor({ ...frame, file: slashed(frame.file) });
    const lacks: Lack[] = [];
    for (const attempt of attempts) {
      try {
        for await (const places of attempt()) {
          const found = await choose(places, ({ caution }) =>
            caution ? [...own, ...inFile] : own,
          );
          if (found && 'text' in found) return found;
          if (found) lacks.push(found);
        }
      } catch (error) {
        lacks.push(lackFrom(error));
      }
    }
    const lack = lacks.find(({ reason }) => reason === 'pending') ?? lacks[0];
    if (lack) return { frame, ...lack };
    if (missing) return { frame, reason: 'missing', message: missing };
    return {
      frame,
      reason: 'unset',
      message: "Leakscope does not know where the service's code is.",
    };
  }
}

/** Source only adds to a verdict, so no failure in reading it may cost the verdict or its alert. */
export function lackFrom(error: unknown): Lack {
  if (!isUserError(error)) {
    return { reason: 'failed', message: `The source could not be read: ${messageOf(error)}` };
  }
  return { reason: error.code === 'overloaded' ? 'pending' : 'failed', message: error.message };
}

/** The one of these files that fits. Undefined when none exists. */
async function choose(
  places: FilePlace[],
  sightingsFor: (place: FilePlace) => ProfiledLine[],
): Promise<SourceFile | Lack | undefined> {
  const fitting: SourceFile[] = [];
  let lack: Lack | undefined;
  for (const place of places) {
    const text = await place.tree.read(place.path);
    if (text === null) continue;
    const reason = sightingsFor(place).reduce<string | undefined>(
      (found, sighting) => found ?? mismatchOf(text, sighting),
      undefined,
    );
    if (!reason) fitting.push({ ...place, text });
    else {
      const message = `${place.path} from ${place.tree.name} does not match the profile. ${reason}`;
      lack ??= { reason: 'mismatch', message };
    }
  }
  if (new Set(fitting.map(({ text }) => text)).size <= 1) return fitting[0] ?? lack;
  const paths = fitting.slice(0, 3).map(({ path }) => path);
  const message = `Several files fit the profile: ${paths.join(', ')}. Set the checkout to the folder of this service.`;
  return { reason: 'missing', message };
}

/** The files of one finding. Each is looked for once, so that its advice and its lines agree. */
export class FindingFiles implements CodeFiles {
  private readonly found = new Map<string, Promise<SourceFile | SourceGap>>();
  /** All that have been handed out, by the paths that a profile would give them. */
  readonly given = new Map<string, SourceFile>();

  constructor(
    private readonly finder: SourceFinder,
    private readonly sightings: ProfiledLine[],
  ) {}

  async find(frame: Frame): Promise<SourceFile | SourceGap> {
    const key = `${frame.function} ${frame.file}:${frame.line}`;
    if (!this.found.has(key)) this.found.set(key, this.finder.find(frame, this.sightings));
    const file = await this.found.get(key)!;
    if ('text' in file) this.given.set(frame.file, file);
    return file;
  }

  async read(frame: Frame): Promise<string | null> {
    const file = await this.find(frame);
    return 'text' in file ? file.text : null;
  }

  async siblings(frame: Frame): Promise<{ file: string; text: string }[]> {
    return (await this.nearby(frame, '.')).filter(({ file }) => file !== frame.file);
  }

  async importPath(frame: Frame): Promise<string | undefined> {
    const own = await this.find(frame);
    if (!('text' in own)) return undefined;
    const folder = folderOf(own.path);
    const goMod = await nearestGoMod(own.tree, folder);
    return goMod && posix.join(goMod.module, folder.slice(goMod.folder.length));
  }

  async nearby(frame: Frame, relative: string): Promise<{ file: string; text: string }[]> {
    const own = await this.find(frame);
    if (!('text' in own)) return [];
    // A folder above the tree's top keeps its `..`, which the tree refuses.
    const folder = posix.join(folderOf(own.path), relative).replace(/^\.$/, '');
    const names = (await own.tree.list(folder))
      .filter((name) => /^[^._].*(?<!_test)\.go$/.test(name))
      .sort()
      .slice(0, MOST_SIBLINGS);
    const start = frame.file.replace(/[^/\\]*$/, '');
    const files = await Promise.all(
      names.map(async (name) => {
        const path = joinPath(folder, name);
        const file = relative === '.' ? start + name : posix.join(start, relative, name);
        const text = await own.tree.read(path).catch((error: unknown) => {
          // Only generated files, as of embedded assets, are too large to read.
          if (isUserError(error) && error.code === 'limit_exceeded') return null;
          throw error;
        });
        if (text === null) return [];
        if (!this.given.has(file)) this.given.set(file, { ...own, path, text });
        return { file, text };
      }),
    );
    return files.flat();
  }
}
