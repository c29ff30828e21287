import { DEFAULT_LEAK_RULE, type Rule, type RuleFields } from '@/lib/model/rule';
import { UserError } from '@/lib/util/errors';
import { newId } from '../ids';
import type { Store } from '../store';

const MOST_RULES = 50;

/** Without the default leak rule. All services' rules when none is given. */
export async function listRules(
  store: Store,
  serviceId?: string,
): Promise<{ serviceId: string; rule: Rule }[]> {
  const rows = await store.db.rule.findMany({
    where: { serviceId },
    orderBy: [{ createdAt: 'asc' }, { id: 'asc' }],
    omit: { createdAt: true },
  });
  return rows.map(({ serviceId, ...rule }) => ({ serviceId, rule: rule as Rule }));
}

export async function createRule(
  store: Store,
  serviceId: string,
  fields: RuleFields,
): Promise<Rule> {
  requireFittingType('', fields);
  if ((await store.db.rule.count({ where: { serviceId } })) >= MOST_RULES) {
    throw new UserError('conflict', `A service can have ${MOST_RULES} rules. Remove one first.`);
  }
  const rule = { id: newId(), ...fields };
  await store.db.rule.create({ data: { ...rule, serviceId, createdAt: Date.now() } });
  return rule;
}

export async function replaceRule(store: Store, serviceId: string, rule: Rule): Promise<Rule> {
  const { id } = rule;
  requireFittingType(id, rule);
  if (id === DEFAULT_LEAK_RULE.id) {
    const create = { ...rule, serviceId, createdAt: Date.now() };
    const where = { serviceId_id: { serviceId, id } };
    await store.db.rule.upsert({ where, create, update: rule });
    return rule;
  }
  const { count } = await store.db.rule.updateMany({ where: { serviceId, id }, data: rule });
  if (count === 0) throw noSuchRule();
  return rule;
}

export async function deleteRule(store: Store, serviceId: string, id: string): Promise<void> {
  if (id === DEFAULT_LEAK_RULE.id) {
    throw new UserError('conflict', 'The leak rule cannot be removed. Turn it off instead.');
  }
  const { count } = await store.db.rule.deleteMany({ where: { serviceId, id } });
  if (count === 0) throw noSuchRule();
}

function requireFittingType(id: string, { type }: RuleFields): void {
  if ((id === DEFAULT_LEAK_RULE.id) === (type === 'leak')) return;
  throw new UserError('bad_request', 'A service has one rule of type "leak". Its id is "leak".');
}

function noSuchRule(): UserError {
  return new UserError('not_found', 'The service has no such rule. It may have been removed.');
}
