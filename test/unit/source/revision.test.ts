import { expect, it } from 'vitest';
import { revisionsOf, versionInBuildPath } from '@/lib/model/revision';

const HASH = '9f47163f4392f7ade81d35df81c22c5ad30d67c4';

it.each([
  [HASH, HASH],
  ['9f47163', '9f47163'],
  [`vcs.revision=${HASH}`, HASH],
  ['v0.0.0-20210405180319-a5a99cb37ef4', 'a5a99cb37ef4'],
  ['v1.2.4-0.20210405180319-123456789012', '123456789012'],
  ['v2.0.1-rc.1.0.20210405180319-a5a99cb37ef4+incompatible', 'a5a99cb37ef4'],
  ['v1.8.0-14-g2414721', '2414721'],
  ['v1.8.0-14-g24147ab-dirty', '24147ab'],
  ['main-9f47163', '9f47163'],
  ['1.4.0+9f47163', '9f47163'],
  ['0.0~git20210405.a5a99cb-2', 'a5a99cb'],
  ['0.0~git20210405.1234567-2', '1234567'],
])('%s names the commit %s', (version, commit) => {
  expect(revisionsOf(version)).toMatchObject({ commit, tags: [] });
});

it.each([
  ['v1.2.3', 'v1.2.3'],
  ['1.2.3', 'v1.2.3'],
  ['1.2.3', '1.2.3'],
  ['v24.0.7+incompatible', 'v24.0.7'],
  ['2.42.0+ds', 'v2.42.0'],
  ['2.42.0+ds-5+deb12u1', 'v2.42.0'],
  ['1:1.5.1+dfsg1-1+b5', 'v1.5.1'],
  ['3.4.23-4+b4', 'v3.4.23'],
  ['2.6.2-5', 'v2.6.2'],
  ['1.6.7~rc0-1+b13', 'v1.6.7-rc0'],
  ['2.31.2+ds1-1ubuntu1.22.04.3', 'v2.31.2'],
  ['release-20260302', 'release-20260302'],
])('%s may be the tag %s', (version, tag) => {
  expect(revisionsOf(version).tags).toContain(tag);
});

it.each(['', 'main', 'latest', '(devel)'])('"%s" names no revision', (version) => {
  expect(revisionsOf(version)).toEqual({ tags: [] });
});

it('knows when a build had more than its revision', () => {
  const changes = ['v1.2.3', 'v1.2.3+dirty', '2.42.0+ds'].map(
    (each) => revisionsOf(each).changedBy,
  );
  expect(changes).toEqual([undefined, 'uncommitted changes', "Debian's patches"]);
});

it("reads the version in Debian's build folder", () => {
  const file = '/build/prometheus-Ab3dEf/prometheus-2.42.0+ds/.build/src/github.com/x/y/z.go';
  expect(versionInBuildPath(file)).toBe('2.42.0+ds');
  expect(versionInBuildPath('/build/api/main.go')).toBeUndefined();
});
