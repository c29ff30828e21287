'use client';

import { FlaskConical, History, Radar, Upload } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { AddPrometheus } from '@/components/prometheus/prometheus-dialog';
import { AddTarget } from '@/components/targets/add-target';
import { apiUrl, readAhead, request, useAction } from '@/components/ui/api';
import { Button, type ButtonLook } from '@/components/ui/button';
import { useRole } from '@/components/ui/session';
import { ErrorNotice, Spinner } from '@/components/ui/states';
import { Pickers } from '@/components/upload/pickers';
import type { Example } from '@/lib/collect/example';
import { serviceLink } from '@/lib/model/links';
import { withQuery } from '@/lib/util/url';
import styles from './home.module.css';

export function WatchButton(): ReactNode {
  const router = useRouter();
  return <AddTarget onAdded={(service) => router.push(serviceLink(service))} />;
}

export function PrometheusButton(): ReactNode {
  const router = useRouter();
  return <AddPrometheus onAdded={(service) => router.push(serviceLink(service))} />;
}

const EXAMPLES: Record<Example, string> = {
  incident: 'Open the example',
  heap: 'Open a heap leak',
};

/** It opens on the first version, as the person on call would have found it. */
export function ExampleButton({
  example = 'incident',
  ...look
}: ButtonLook & { example?: Example }): ReactNode {
  const router = useRouter();
  const { run, pending, error } = useAction(async () => {
    // The service page's scripts load while the server reads the recording.
    router.prefetch(serviceLink('leaklab-example'));
    import('@/components/charts/lazy-plot').catch(() => undefined);
    const { name, versions } = await request('POST', apiUrl(['example'], { name: example }));
    const range = { from: versions[0].from, to: versions[0].to };
    readAhead(apiUrl(['services', name, 'findings'], range));
    readAhead(apiUrl(['services', name]));
    router.push(withQuery(serviceLink(name), range));
  });
  return (
    <>
      <Button {...look} disabled={pending} icon={pending && <Spinner />} onClick={() => run()}>
        {pending ? 'Reading the recording…' : EXAMPLES[example]}
      </Button>
      <ErrorNotice error={error} />
    </>
  );
}

function Way(props: {
  icon: ReactNode;
  title: string;
  text: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <section className={styles.way}>
      {props.icon}
      <h2>{props.title}</h2>
      <p className="muted">{props.text}</p>
      {props.children}
    </section>
  );
}

export function FirstMinute(): ReactNode {
  const isMember = useRole() === 'member';
  return (
    <div className={styles.welcome}>
      <title>Leakscope</title>
      <h1>Is it a leak, and on which line?</h1>
      <p className="muted">
        Give Leakscope profiles of a Go service. It shows what is leaking, how long until the memory
        limit, how to fix the leak, and whether the fix worked.
      </p>
      <div className={styles.ways}>
        <Way
          icon={<Upload />}
          title="Drop files"
          text="Drop heap and goroutine profiles, dumps or logs anywhere on this page. A whole folder or an archive works too."
        >
          <Pickers primary />
        </Way>
        <Way
          icon={<Radar />}
          title="Watch a URL"
          text={
            <>
              Let Leakscope poll a running service. The service only needs to import{' '}
              <code>net/http/pprof</code>.
            </>
          }
        >
          {isMember ? <span>An admin can add one.</span> : <WatchButton />}
        </Way>
        <Way
          icon={<History />}
          title="Use your Prometheus"
          text="Check the last few weeks of memory and goroutine metrics for leaks. No profile is needed."
        >
          {isMember ? <span>An admin can connect it.</span> : <PrometheusButton />}
        </Way>
        <Way
          icon={<FlaskConical />}
          title="Open an example"
          text="Real recordings: a leak, a restart that did not help, and a fix. Or a heap leak, with the variable that holds it."
        >
          <div className="row">
            <ExampleButton />
            <ExampleButton example="heap" />
          </div>
        </Way>
      </div>
    </div>
  );
}
