import { gunzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';

export function decodeProfile(base64: string) {
  return Profile.decode(gunzipSync(Buffer.from(base64, 'base64')));
}

/**
 * A stand-in for the subtraction that Alloy makes of a heap's two `alloc_*` columns. It knows a
 * sample by its addresses and labels, never forgets one, and leaves out those that are all zeros.
 */
export function alloySubtraction() {
  const last = new Map<string, bigint[]>();
  return (profile: Profile) => {
    const addresses = new Map(profile.location.map(({ id, address }) => [id, address]));
    const merged = new Map<string, Profile['sample'][number]>();
    for (const sample of profile.sample) {
      const key = `${sample.locationId.map((id) => addresses.get(id))} ${sample.label[0]?.num}`;
      const twin = merged.get(key);
      if (twin) twin.value = twin.value.map((value, i) => Number(value) + Number(sample.value[i]));
      else merged.set(key, sample);
    }
    for (const [key, sample] of merged) {
      const [now, before] = [sample.value.map(BigInt), last.get(key) ?? [0n, 0n]];
      sample.value = now.map((value, i) => (i < 2 ? BigInt.asUintN(64, value - before[i]) : value));
      last.set(key, now);
    }
    profile.sample = [...merged.values()].filter(({ value }) => value.some(Boolean));
    return profile;
  };
}

/** The JSON of a `PushRequest`, with the profile's time moved to `at`. */
export function pushRequest(profile: Profile, at: number, labels: Record<string, string>) {
  profile.timeNanos = BigInt(at) * 1_000_000n;
  const series = {
    labels: Object.entries(labels).map(([name, value]) => ({ name, value })),
    samples: [{ rawProfile: Buffer.from(profile.encode()).toString('base64') }],
  };
  return Buffer.from(JSON.stringify({ series: [series] }));
}
