import { UserError } from '@/lib/util/errors';
import { serviceField, toLabel } from '../names';

export type PushLabels = Record<string, string>;

const INSTANCE_LABELS = [
  'instance',
  'service.instance.id',
  'service_instance_id',
  'pod',
  'pod_name',
  'k8s.pod.name',
  'hostname',
  'host',
  'host.name',
];
const VERSION_LABELS = ['version', 'service.version', 'service_version', 'service_git_ref'];
/** These differ between one process's profile types, or between its builds. */
const NO_PART_OF_IDENTITY = /^(__|otel[._]scope[._]|process[._]runtime[._]|service_name$)/;

/** Who sent a profile. */
export interface PushSender {
  service: string;
  instance: string;
  /** The sender chose the instance's name itself, so it is never changed. */
  isInstanceGiven: boolean;
  version: string;
  session?: string;
  goVersion?: string;
}

/** `app{k=v,…}`. The SDK escapes nothing, so a comma that starts no new label is part of a value. */
export function parseName(name: string): PushLabels {
  const open = name.indexOf('{');
  if (open >= 0 && !name.endsWith('}')) {
    throw new UserError('bad_request', 'The name must be like app{key=value}.');
  }
  const pairs = (open < 0 ? [] : name.slice(open + 1, -1).split(/,(?=\s*[\w.-]+\s*=)/))
    .filter((pair) => pair.includes('='))
    .map((pair) => [pair.slice(0, pair.indexOf('=')), pair.slice(pair.indexOf('=') + 1)])
    .map((pair) => pair.map((text) => text.trim()));
  return { service_name: open < 0 ? name : name.slice(0, open), ...Object.fromEntries(pairs) };
}

export function senderOf(labels: PushLabels): PushSender {
  const first = (...names: string[]): string | undefined =>
    names.map((name) => toLabel(labels[name] ?? '')).find(Boolean);
  const service = first('service_name', 'service.name', 'service', 'app', 'job');
  if (!service || !serviceField.safeParse(service).success) {
    throw new UserError(
      'bad_request',
      'The profile needs an application name or a service_name label.',
    );
  }
  const session = first('__session_id__');
  return {
    service,
    instance: first(...INSTANCE_LABELS) ?? unnamedInstance(labels, session),
    isInstanceGiven: !!first('instance'),
    version: first(...VERSION_LABELS) ?? '',
    session,
    goVersion: /^go\d[\w.]*/.exec(first('process.runtime.version') ?? '')?.[0],
  };
}

/** Senders that differ in any label are different processes, and must not share a series. */
function unnamedInstance(labels: PushLabels, session: string | undefined): string {
  const values = Object.keys(labels)
    .filter((name) => !NO_PART_OF_IDENTITY.test(name) && !VERSION_LABELS.includes(name))
    .sort()
    .map((name) => labels[name]);
  return toLabel([...values, session].filter(Boolean).join('/'));
}
