import { z } from 'zod';

const dnsLabel = z
  .string()
  .trim()
  .regex(/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/, 'must be lower-case letters, digits and dashes');

/** What a caller of the API may say. It names no file, no command and no server. */
export const podSelectionSchema = z.strictObject({
  namespaces: z.array(dnsLabel).max(100).optional().describe('All of them unless told'),
  selector: z.string().trim().max(2000).optional().describe('As for kubectl get pods -l'),
  portName: dnsLabel.optional().describe('Of pprof, in pods that have no annotations'),
  context: z.string().max(1000).optional().describe("Of the server's own kubeconfig"),
  cluster: dnsLabel.optional().describe("Ends each service's name, to keep two clusters apart"),
});

export type PodSelection = z.output<typeof podSelectionSchema> & {
  /** Only the targets file gives it. */
  kubeconfig?: string;
};

export function describeSelection(selection: PodSelection): string {
  const { namespaces = [], selector, context, cluster, kubeconfig } = selection;
  return [
    selector ? `Pods with ${selector}` : 'Pods',
    `in ${namespaces.join(', ') || 'all namespaces'}`,
    (context ?? cluster) && `of ${context ?? cluster}`,
    kubeconfig && `(${kubeconfig})`,
  ]
    .filter(Boolean)
    .join(' ');
}
