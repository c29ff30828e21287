import { UserError } from '@/lib/util/errors';
import type {
  DiscoveryType,
  DiscoveryCredentials,
  DiscoveryInput,
  DiscoveryOptions,
} from './options';
import { describeSelection, type PodSelection } from '../kubernetes/selection';
import { parseHttpUrl, parseTargetUrl, splitSecrets } from '../polling/address';
import { discoveryOptionsSchema } from './options';

/** A discovery as a person gave it, checked, and with its secrets set apart. */
export interface Declared {
  type: DiscoveryType;
  source: string;
  service?: string;
  options: DiscoveryOptions;
  credentials: DiscoveryCredentials;
}

export function declareDiscovery(input: DiscoveryInput): Declared {
  const {
    dns,
    httpSd,
    fileSd,
    kubernetes,
    service,
    credentials: targets,
    documentCredentials,
  } = input;
  if ([dns, httpSd, fileSd, kubernetes].filter(Boolean).length !== 1) {
    throw new UserError(
      'bad_request',
      'Give one source of targets, such as kubernetes, dns or httpSd.',
    );
  }
  const common = { service, options: discoveryOptionsSchema.parse(input) };
  if (fileSd) return { type: 'fileSd', source: fileSd, ...common, credentials: { targets } };
  if (kubernetes) {
    const options = { ...common.options, kubernetes: checkSelection(kubernetes, input.port) };
    const source = describeSelection(options.kubernetes);
    return { type: 'kubernetes', source, service, options, credentials: { targets } };
  }
  if (httpSd) {
    const { url, secrets } = splitSecrets(parseHttpUrl(httpSd));
    const document = unlessEmpty({ ...documentCredentials, ...secrets });
    return { type: 'httpSd', source: url, ...common, credentials: { targets, document } };
  }
  if (!service) throw new UserError('bad_request', 'A DNS name needs a service.');
  const { url, secrets } = parseTargetUrl(dns ?? '');
  const credentials = { targets: unlessEmpty({ ...targets, ...secrets }) };
  return { type: 'dns', source: url, ...common, credentials };
}

function checkSelection(selection: PodSelection, port?: number): PodSelection {
  const namespaces = [...new Set(selection.namespaces)].sort();
  if ((port || selection.portName) && !selection.selector && namespaces.length === 0) {
    throw new UserError(
      'bad_request',
      'With a port, pods are polled whether or not they have annotations. Give a label selector or namespaces too.',
    );
  }
  return { ...selection, namespaces };
}

function unlessEmpty<T extends object>(object: T): T | undefined {
  return Object.keys(object).length > 0 ? object : undefined;
}
