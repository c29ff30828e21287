import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Frame, SampleType } from '@/lib/profile/model';
import { checkDepth } from '../limits';
import type { SnapshotStart, ReadContext } from '../text/format';

/**
 * Lets another writer's output run on after the line. More of a report after it is refused,
 * since that is a report escaped onto one line, for the layer above to take apart.
 */
export function withRunOn({ source }: RegExp): RegExp {
  return new RegExp(String.raw`${source}(?: (?!.*(?:\\n|#012|\||from stack)).*)?$`);
}

/** One report of an eBPF tracer: figures, each followed by its frames, leaf first. */
export class TracerReport {
  private readonly origin: SnapshotStart;
  private readonly builder: SnapshotBuilder;
  private frameIds: number[] = [];
  private values: number[] | null = null;

  constructor(
    private readonly context: ReadContext,
    private readonly format: string,
    sampleTypes: SampleType[],
  ) {
    this.origin = context.origin();
    this.builder = new SnapshotBuilder(sampleTypes);
  }

  get inStack(): boolean {
    return this.values !== null;
  }

  get lacksFrames(): boolean {
    return this.inStack && this.frameIds.length === 0;
  }

  beginStack(values: number[]): void {
    this.endStack();
    this.values = values;
  }

  addFrame(frame: Frame): void {
    checkDepth(this.frameIds.push(this.builder.frame(frame)), this.context.limits);
  }

  endStack(): void {
    if (this.values?.some((value) => value > 0)) {
      this.builder.add(this.builder.stack(this.frameIds), this.values);
    }
    this.values = null;
    this.frameIds = [];
  }

  emit(): void {
    this.endStack();
    const snapshot = this.builder.build({
      kind: 'native',
      format: this.format,
      defaultType: 'inuse_space',
    });
    this.context.emit(snapshot, this.origin);
  }
}
