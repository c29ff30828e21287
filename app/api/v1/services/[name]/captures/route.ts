import { z } from 'zod';
import { agentReply } from '@/lib/collect/holders/protocol';
import { agentJson, askForCapture } from '@/lib/collect/holders/requests';
import { labelField } from '@/lib/collect/names';
import { serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { listAgents } from '@/lib/store/agents';
import { getService } from '@/lib/store/services';

export const GET = route(
  {
    summary: 'List the agents that offer to capture holders, each with its latest request',
    access: 'member',
    params: serviceParams,
    reply: z.object({ agents: z.array(agentReply) }),
  },
  async ({ app, params }) => {
    const { id } = await getService(app.store, params.name);
    return {
      agents: (await listAgents(app.store, id)).map((agent) => agentJson(agent, Date.now())),
    };
  },
);

export const POST = route(
  {
    summary: "Ask an instance's agent to capture holders. This pauses the process briefly",
    access: 'member',
    params: serviceParams,
    body: z.object({ instance: labelField }),
    status: 202,
    reply: agentReply,
  },
  async ({ app, params, body: { instance }, caller }) => {
    const { id: serviceId, name: service } = await getService(app.store, params.name);
    const askedBy = 'name' in caller ? caller.name : '';
    const agent = await askForCapture(app.store, { serviceId, instance }, askedBy, Date.now());
    app.log.info({ service, instance, askedBy }, 'A capture of holders was asked for');
    return agent;
  },
);
