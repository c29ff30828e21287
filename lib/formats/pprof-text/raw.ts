import { SnapshotBuilder, type NewSnapshotInfo } from '@/lib/profile/builder';
import type { Frame, SampleType, Traits } from '@/lib/profile/model';
import { addressFrame, baseName, type MappedFile } from '../addresses';
import { checkDepth } from '../limits';
import { deltaTypesOf, pprofKind } from '../pprof-kind';
import { detach, kept, type LineReader, type ReadContext, type TextFormat } from '../text/format';
import { sections } from '../text/sections';
import { parseTime } from './heading';
import { parseSampleTypes } from './sample-types';

const PERIOD_TYPE = /^PeriodType:(?: (\w{1,64}) (\w{1,64}))?$/;
const SETTING = /^(Period|Time|Duration): ([\w :.+µ-]{1,64})$/;
const SAMPLE = /^([-\d\s]{1,512}):([\d\s]*)$/;
const LABEL = /(\S{1,128}?):\[([^\]]{0,1024})\]/g;
const LOCATION = /^(\d{1,10}): 0x([\da-f]{1,16})(?: M=(\d{1,10}))?(?: \[F\])?(?: (.+))?$/;
/** Newer releases put a column after the line. */
const LINE =
  /^(.{1,4096}?) ((?:[A-Za-z]:)?[^\s:]{0,1024}):(\d{1,9})(?::\d{1,9})? s=\d{1,9}(?:\(.*\))?$/;
const MAPPING =
  /^(\d{1,10}): 0x([\da-f]{1,16})\/0x[\da-f]{1,16}\/0x([\da-f]{1,16})(?: (?!\[[A-Z]{2}\])(\S+))?(?: ([\w/+=-]{8,200}))?\s*(?:\[[A-Z]{2}\])*$/;

/** `go tool pprof -raw`: a whole profile, as samples, then locations, then mappings. */
export const pprofRaw: TextFormat = {
  anchor: /PeriodType:|Samples:(?=$|\\n|#012)/,
  open: (context) =>
    sections((line) => {
      const period = PERIOD_TYPE.exec(line);
      if (!period && line !== 'Samples:') return null;
      const reader = new RawReader(
        context,
        period?.[1] ? { type: detach(period[1]), unit: detach(period[2]) } : undefined,
      );
      reader.read(line);
      return reader;
    }),
};

interface Location {
  address: bigint;
  mapping: string;
  frames: Frame[];
}

class RawReader implements LineReader {
  private part: 'heading' | 'Samples:' | 'Locations' | 'Mappings' = 'heading';
  private readonly origin;
  private readonly info: NewSnapshotInfo = { kind: 'other', format: 'pprof-raw' };
  private types: SampleType[] = [];
  private readonly samples: { values: number[]; locations: number[]; traits: Traits }[] = [];
  private readonly locations = new Map<number, Location>();
  private lastLocation: Location | undefined;
  private readonly modules = new Map<string, MappedFile>();

  constructor(
    private readonly context: ReadContext,
    private readonly periodType?: SampleType,
  ) {
    this.origin = kept(context.origin());
  }

  read(line: string): boolean {
    const { part } = this;
    if (
      (line === 'Samples:' && part === 'heading') ||
      line === 'Locations' ||
      line === 'Mappings'
    ) {
      this.part = line;
      return true;
    }
    if (part === 'heading') return this.readSetting(line);
    if (part === 'Samples:') return this.readSample(line);
    return part === 'Locations' ? this.readLocation(line) : this.readMapping(line);
  }

  private readSetting(line: string): boolean {
    const [, name, text] = SETTING.exec(line) ?? [];
    const { info, periodType } = this;
    if (name === 'Period' && periodType)
      info.period = { ...periodType, value: parseInt(text) || 0 };
    if (name === 'Time') info.capturedAt = parseTime(text, this.context.warn);
    // pprof cuts the duration to four characters, which mostly takes its unit off.
    if (name === 'Duration') info.durationMs = durationMs(text);
    return !!name;
  }

  private readSample(line: string): boolean {
    if (this.types.length === 0) {
      const parsed = parseSampleTypes(line);
      if (parsed) [this.types, this.info.defaultType] = [parsed.types, parsed.defaultType];
      return parsed !== null;
    }
    const sample = SAMPLE.exec(line);
    if (sample) {
      const [values, locations] = sample
        .slice(1)
        .map((text) => text.match(/-?\d{1,19}/g)?.map(Number) ?? []);
      checkDepth(locations.length, this.context.limits);
      if (values.length === this.types.length) this.samples.push({ values, locations, traits: {} });
      else
        this.context.warn('Some samples of the pprof -raw output are garbled, and were left out.');
      return true;
    }
    const traits = this.samples.at(-1)?.traits;
    if (!traits || line.length > 8192 || !/^\S{1,128}:\[.*\]$/.test(line)) return false;
    for (const [, key, value] of line.matchAll(LABEL)) {
      if (key === 'bytes' && /^\d{1,15}\b/.test(value)) traits.objectBytes = parseInt(value);
      else traits.labels = { ...traits.labels, [detach(key)]: detach(value) };
    }
    return true;
  }

  private readLocation(line: string): boolean {
    const [, id, address, mapping = '', text = id ? '' : line] = LOCATION.exec(line) ?? [];
    if (id)
      this.locations.set(
        Number(id),
        (this.lastLocation = { address: BigInt(`0x${address}`), mapping, frames: [] }),
      );
    const [, name, file, number] = (text.includes(' s=') && LINE.exec(text)) || [];
    if (name)
      this.lastLocation?.frames.push({
        function: detach(name),
        file: detach(file),
        line: Number(number),
      });
    return !!id || !!name;
  }

  private readMapping(line: string): boolean {
    const [, id, start, offset, path = '', buildId] = MAPPING.exec(line) ?? [];
    if (!id) return false;
    if (this.modules.size === 0) {
      this.info.program = detach(baseName(path)) || undefined;
      this.info.buildId = buildId && detach(buildId);
    }
    this.modules.set(id, {
      path: detach(path),
      start: BigInt(`0x${start}`),
      fileOffset: BigInt(`0x${offset}`),
    });
    return true;
  }

  end(): void {
    const { context, types, locations } = this;
    if (types.length === 0)
      return (
        this.periodType && context.warn('The pprof -raw output is cut short before its samples.')
      );
    const lacksLocations = this.samples.some((sample) =>
      sample.locations.some((id) => !locations.has(id)),
    );
    if (this.part === 'Samples:' || (this.part === 'Locations' && lacksLocations))
      return context.warn(
        'The pprof -raw output is cut short: it lacks locations that its samples need.',
      );
    const builder = new SnapshotBuilder(types);
    const frameIds = new Map(
      Array.from(locations, ([id, { address, mapping, frames }]) => {
        const known =
          frames.length > 0 ? frames : [addressFrame(address, this.modules.get(mapping))];
        return [id, known.map((frame) => builder.frame(frame))];
      }),
    );
    for (const sample of this.samples) {
      const stack = sample.locations.flatMap((id) => frameIds.get(id) ?? []);
      if (sample.locations.some((id) => !frameIds.has(id)))
        context.warn('The pprof -raw output has lost some locations, so stacks lack frames.');
      if (stack.length > 0)
        builder.add(builder.stack(stack), sample.values, builder.traits(sample.traits));
      else context.warn('Samples with no stack were left out.');
    }
    const snapshot = builder.build(this.info);
    snapshot.kind = pprofKind(snapshot, '');
    const deltaTypes = deltaTypesOf(
      { ...snapshot, durationMs: snapshot.durationMs ?? Number(this.hasNegatives()) },
      true,
    );
    if (deltaTypes?.includes('inuse_space'))
      context.warn('This profile holds the change between two moments, not the amounts in use.');
    context.emit(deltaTypes ? { ...snapshot, deltaTypes } : snapshot, this.origin);
  }

  private hasNegatives(): boolean {
    return this.samples.some(({ values }) => values.some((value) => value < 0));
  }
}

/** "30.0" is seconds and "1m0." is a minute. Under a second is too short to matter. */
function durationMs(text: string): number | undefined {
  const [, hours = 0, minutes = 0, seconds = 0] =
    /^(?:(\d+)h)?(?:(\d+)m(?!s))?(\d{1,2}(?![\dm])(?:\.\d+)?)?/.exec(text) ?? [];
  return ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 || undefined;
}
