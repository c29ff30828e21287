import { checkInBody, checkInReply } from '@/lib/collect/holders/protocol';
import { checkIn } from '@/lib/collect/holders/requests';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: 'For leakscope agent: offer to capture holders, and take a request if one waits',
    access: 'ingest',
    body: checkInBody,
    reply: checkInReply,
  },
  ({ app, body }) => checkIn(app.store, body, Date.now()),
);
