import { expect, test } from 'vitest';
import { readConfig } from '@/lib/platform/config';
import { manifests } from '../../support/kubernetes';
import { SOON, type Installed } from './installed';

export function deployTests(installed: Installed) {
  test('pass strict validation, and their pods are admitted at the restricted level', async () => {
    const { cluster, warnings } = installed;
    expect(warnings.filter(Boolean)).toEqual([]);
    const [sidecar] = manifests('examples/sidecar.yaml');
    expect((await cluster.create(sidecar, 'leakscope')).warning).toBeUndefined();
    const names = async () =>
      (await cluster.pods('leakscope')).map(({ metadata }) => metadata.name);
    await expect.poll(names, SOON).toEqual([expect.stringMatching(/^checkout-/), 'leakscope-0']);

    // Both checks can fail.
    const { spec } = sidecar.spec.template;
    const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { name: 'a', namespace: 'leakscope' } };
    await expect(cluster.create({ ...pod, spec: { ...spec, typo: 1 } })).rejects.toThrow(
      /unknown field/,
    );
    await expect(
      cluster.create({ ...pod, spec: { ...spec, securityContext: {} } }),
    ).rejects.toThrow(/violates PodSecurity/);
  });

  test('give the server settings that it takes, with login on and its data on the volume', () => {
    const { spec } = manifests('leakscope.yaml').find(({ kind }) => kind === 'StatefulSet');
    const [{ env, volumeMounts, ports }] = spec.template.spec.containers;
    const given = Object.fromEntries(env.map(Object.values));
    const config = readConfig(given, {});
    expect(Object.keys(config.settings)).toEqual(expect.arrayContaining(Object.keys(given)));
    expect(config.requiresLogin).toBe(true);
    expect(ports[0].containerPort).toBe(config.settings.LEAKSCOPE_PORT);
    const name = spec.volumeClaimTemplates[0].metadata.name;
    expect(volumeMounts).toContainEqual({ name, mountPath: config.dataDir });
  });
}
