import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { retryDelivery } from '@/lib/store/alerting/deliveries';

export const POST = route(
  {
    summary: 'Try an undelivered message again now',
    access: 'admin',
    params: idParams,
    reply: 'none',
  },
  ({ app, params }) => retryDelivery(app.store, params.id),
);
