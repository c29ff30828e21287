import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Frame } from '@/lib/profile/model';
import { checkDepth } from '../limits';
import { detach, kept, type SnapshotStart, type ReadContext } from '../text/format';
import { CREATED_BY, profileName } from './call-sites';
import { isCall, isFunctionName, parseLocation } from './lines';

/** The start of a call whose arguments or name only a traceback would print, or of a creator. */
export const HEADLESS_ANCHOR =
  /(?<![\w./*)\]-])(?:\w[\w/%~-]{0,200}\.[\w./%~*()[\]-]{1,300}?\((?:\{{0,4}0x[\da-f]|\.\.\.\))|(?:main|\w[\w.-]{0,100}\/[\w./-]{1,200})\.[\w.*()]{1,200}\(\)(?![^"\\])|created by [\w./-]{1,300}\.[\w(])/;

/**
 * Stacks that were pasted without their `goroutine N` line. One that ends in `created by` is a
 * goroutine. Any other may be the stack of an error, and is left out.
 */
export class HeadlessStacks {
  private readonly builder = new SnapshotBuilder([{ type: 'goroutine', unit: 'count' }]);
  private origin: SnapshotStart | null = null;
  private frames: Frame[] = [];
  private open: { name: string; isCreator: boolean } | null = null;
  private placedLines = 0;

  constructor(private readonly context: ReadContext) {}

  read(line: string): boolean {
    const { open } = this;
    const place = open && parseLocation(line);
    if (open && place) {
      this.open = null;
      const frame = { function: open.name, file: place.file, line: place.line };
      if (open.isCreator) this.add(frame);
      else checkDepth(this.frames.push(frame), this.context.limits);
      return true;
    }
    const isCreator = line.startsWith(CREATED_BY);
    const bracket = line.lastIndexOf('(');
    const name = isCreator
      ? line.slice(CREATED_BY.length).replace(/ in goroutine \d{1,20}$/, '')
      : line.slice(0, bracket);
    if (!(isCreator ? isFunctionName(name) : bracket > 0 && isCall(line, bracket))) return false;
    // Nothing follows these in a goroutine's stack but its creator.
    if (
      open ||
      (!isCreator && /^(main\.main|runtime\.goexit)$/.test(this.frames.at(-1)?.function ?? ''))
    ) {
      this.frames = [];
    }
    this.origin ??= kept(this.context.origin());
    this.open = { name: profileName(detach(name)), isCreator };
    return true;
  }

  private add(creator: Frame): void {
    const { builder } = this;
    const frames = this.frames.filter((frame) => frame.function !== 'runtime.goexit');
    this.frames = [];
    if (frames.length === 0) return;
    const stack = builder.stack(frames.map((frame) => builder.frame(frame)));
    builder.add(stack, [1], builder.traits({ creator }));
    this.placedLines += frames.length + 1;
  }

  /** Emits what was found, and says how many locations that took. */
  emit(): number {
    if (!this.origin || this.placedLines === 0) return 0;
    this.context.warn(
      'The stacks have no "goroutine N" line. Each stack was counted as one goroutine, whose state and wait time are unknown.',
    );
    const info = { kind: 'goroutine', format: 'goroutine-stacks' } as const;
    this.context.emit(this.builder.build(info), this.origin);
    return this.placedLines;
  }
}
