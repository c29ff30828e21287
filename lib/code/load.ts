import { posix } from 'node:path';
import { repositoryOf } from '@/lib/profile/dependency-paths';
import type { Frame } from '@/lib/profile/model';
import { isApplication, packageOf as importPathOf } from '@/lib/profile/origin';

import { GoPackage, packageClause } from './go/packages';
import { callAt, functionOf, type FrameInCode } from './go/places';
import { functionAround } from './go/shapes';
import { nodesOnLine, type Node } from './go/syntax';
import { locate } from './match';

export interface CodeFiles {
  /** The whole file that the frame names, or null where it is not to be had. */
  read(frame: Frame): Promise<string | null>;
  /** The other Go files of that frame's package. `file` may be a base name or a path. */
  siblings(frame: Frame): Promise<{ file: string; text: string }[]>;
  /** The Go files of another folder, such as `../store`, from the folder of the frame's file. */
  nearby?(frame: Frame, folder: string): Promise<{ file: string; text: string }[]>;
  /** The import path of the frame's folder, from go.mod. A frame of package main does not hold it. */
  importPath?(frame: Frame): Promise<string | undefined>;
}

/** A value is seldom handed through more, and each may have to be fetched. */
const MOST_PACKAGES = 5;
/** The most that are then read for the functions and types that those use. */
const MOST_IMPORTS = 6;
/** Larger files are generated tables, and take a third of a second a MiB to parse. */
const LARGEST_FILE_CHARS = 1024 * 1024;

function folderOf(file: string): string {
  return file.slice(0, Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1);
}

/** Where an import lies, seen from the package `own`. Undefined for another repository's. */
function folderOfImport(own: string, path: string): string | undefined {
  // A module whose name has no host is one word.
  const root = (each: string): string =>
    /^[^/]*\./.test(each) ? repositoryOf(each) : each.split('/')[0];
  return root(own) === root(path) && !/(^|\/)\.*(\/|$)/.test(path)
    ? posix.relative(`/${own}`, `/${path}`)
    : undefined;
}

/** Reads the packages of a finding's frames, and finds those frames in them. */
export class SourceProgram {
  private readonly packages: GoPackage[] = [];
  private readonly byFolder = new Map<string, GoPackage | undefined>();

  /** For each package, a frame that `files` can find, from which its imports are reached. */
  private readonly anchors = new Map<GoPackage, Frame>();
  private readonly paths = new Map<Frame, string>();
  private readonly tried = new Set<string>();

  private constructor(private readonly files: CodeFiles) {}

  /** The first of `frames` matter most. */
  static async read(frames: Frame[], files: CodeFiles): Promise<SourceProgram> {
    const program = new SourceProgram(files);
    for (const frame of frames.filter((each) => each.file.endsWith('.go') && isApplication(each))) {
      const folder = folderOf(frame.file);
      if (program.byFolder.has(folder) || program.packages.length >= MOST_PACKAGES) continue;
      program.byFolder.set(folder, await program.readPackage(frame, frames));
    }
    return program;
  }

  private async readPackage(frame: Frame, frames: Frame[]): Promise<GoPackage | undefined> {
    const text = await this.files.read(frame);
    if (!text || text.length > LARGEST_FILE_CHARS) return undefined;
    const folder = folderOf(frame.file);
    // An inlined closure has its caller's package in its name, so a plain function is the better guide.
    const sample =
      frames.find(
        (each) => folderOf(each.file) === folder && !/\.func\d|-range\d/.test(each.function),
      ) ?? frame;
    const goPackage = this.add(sample, [
      { file: frame.file, text },
      ...(await this.files.siblings(frame)),
    ]);
    this.anchors.set(goPackage, frame);
    return goPackage;
  }

  private add(sample: Frame, files: { file: string; text: string }[]): GoPackage {
    const [folder, name] = [folderOf(sample.file), packageClause(files[0].text)];
    const texts = new Map(
      files.map(({ file, text }) => [folder + file.slice(folderOf(file).length), text]),
    );
    const own = [...texts]
      .map(([path, text]) => ({ path, text }))
      .filter(({ path }) => !path.endsWith('_test.go') || path === sample.file)
      .filter(({ text }) => packageClause(text) === name);
    const small = own.filter(({ text }) => text.length <= LARGEST_FILE_CHARS);
    const goPackage = new GoPackage(sample, small, this.packages, small.length === own.length);
    this.packages.push(goPackage);
    return goPackage;
  }

  private async importPathOf(frame: Frame): Promise<string> {
    const named = importPathOf(frame.function);
    if (named !== 'main') return named;
    // With -trimpath, a file's folder is its import path.
    return (
      (await this.files.importPath?.(frame)) ?? folderOf(frame.file).replace(/@[^/]*|\/$/g, '')
    );
  }

  /** Reads the packages of the same repository that were missed so far. True if there were any. */
  async readImports(): Promise<boolean> {
    const before = this.packages.length;
    const wanted = this.packages.flatMap((from) =>
      [...from.wanted].map((path) => ({ from, path })),
    );
    for (const { from, path } of wanted) {
      if (this.tried.has(path) || this.tried.size >= MOST_IMPORTS) continue;
      const anchor = this.anchors.get(from)!;
      if (!this.paths.has(anchor)) this.paths.set(anchor, await this.importPathOf(anchor));
      const relative = folderOfImport(this.paths.get(anchor)!, path);
      if (relative === undefined || this.packages.some(({ importPath }) => importPath === path))
        continue;
      this.tried.add(path);
      const found = (await this.files.nearby?.(anchor, relative)) ?? [];
      const files = found.filter(
        ({ text }) => packageClause(text) !== 'main' && text.length <= LARGEST_FILE_CHARS,
      );
      if (files.length === 0) continue;
      const name = `${path.replace(/[^/]*$/, (last) => last.replaceAll('.', '%2e'))}.init`;
      const file = posix.join(folderOf(anchor.file), relative, posix.basename(files[0].file));
      this.anchors.set(this.add({ ...anchor, function: name, file }, files), anchor);
    }
    return this.packages.length > before;
  }

  /** Undefined where the frame's file was not read, does not parse or does not match. */
  place(frame: Frame, callee?: Frame): FrameInCode | undefined {
    const file = this.byFolder.get(folderOf(frame.file))?.file(frame.file);
    const located = file && frame.line > 0 ? locate(file, frame) : undefined;
    if (!file || typeof located !== 'object') return undefined;

    const fn = functionOf(located);
    const nodes = nodesOnLine(file, frame.line).filter(
      (node) => (functionAround(node) ?? fn) === fn,
    );
    return { frame, callee, fn, nodes };
  }
}

/** `places` has one entry for each frame of a stack, leaf first. */
export function callsOnStack(places: (FrameInCode | undefined)[]): Map<Node, Node> {
  const calls = new Map<Node, Node>();
  places.forEach((place, i) => {
    const caller = places[i + 1];
    const call = place && caller && callAt(caller, place.fn);
    if (call && !calls.has(place.fn)) calls.set(place.fn, call);
  });
  return calls;
}
