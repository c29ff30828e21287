import { pino } from 'pino';
import {
  newChannelFields,
  sealDestination,
  splitDestination,
} from '@/lib/alerts/channels/settings';
import { REPEATING_TYPES } from '@/lib/alerts/channels/types';
import { drainChannel } from '@/lib/alerts/deliver';
import { evaluate } from '@/lib/alerts/evaluate';
import { loadAlertedServices } from '@/lib/alerts/job';
import { UPLOAD_HOLD_MS } from '@/lib/alerts/observe/leaks';
import type { Report } from '@/lib/model/report';
import type { App } from '@/lib/platform/app';
import { readConfig } from '@/lib/platform/config';
import { createSecrets } from '@/lib/platform/secrets';
import { createChannel, listDueChannels } from '@/lib/store/alerting/channels';
import { saveAnalysis } from '@/lib/store/findings';
import type { Store } from '@/lib/store/store';
import { report } from './alerts';

/** A replica's alert jobs, run a turn at a time by the test. */
export function replica(store: Store, secretKey = 'the key that all replicas share') {
  const app = {
    store,
    url: 'https://leakscope.test',
    config: readConfig({}, {}),
    secrets: createSecrets(secretKey),
    log: pino({ level: 'silent' }),
  } as App;
  const options = { readGauges: false, trustsSilence: true };
  return {
    app,
    async addChannel(body: object) {
      const [destination, fields] = splitDestination(newChannelFields.parse(body));
      const sealed = sealDestination(app, fields.type, destination);
      return (await createChannel(store, { ...fields, sealed })).id;
    },
    /** Stores a report as the analysis does. */
    report(serviceId: string, fields: Partial<Report>) {
      const times = { revision: 0, analyzedAt: Date.now(), restUntil: 0 };
      return saveAnalysis(store, { serviceId, ...times, report: report(Date.now(), fields) });
    },
    async evaluate() {
      // Once as the report arrives, and once when its hold is over.
      for (const now of [Date.now() - UPLOAD_HOLD_MS, Date.now()]) {
        for (const [subject] of await loadAlertedServices(store))
          await evaluate(app, subject, { now, ...options });
      }
    },
    async deliver() {
      const due = await listDueChannels(store, Date.now(), REPEATING_TYPES);
      await Promise.all(due.map((id) => drainChannel(app, id, new AbortController().signal)));
    },
  };
}
