'use client';

import { Pencil, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useAction, useApi } from '@/components/ui/api';
import { Badge } from '@/components/ui/badge';
import { Button, IconButton } from '@/components/ui/button';
import { ConfirmDialog } from '@/components/ui/dialog';
import { Card } from '@/components/ui/page';
import { Loaded } from '@/components/ui/states';
import type { Rule, RuleFields } from '@/lib/model/rule';
import { ruleWords } from '@/lib/alerts/rule-words';
import { formatDuration } from '@/lib/util/display';
import { SeverityBadge } from './alert-item';
import { Item, ItemList } from './item-list';
import { RuleDialog } from './rule-dialog';

export function RulesEditor({ service }: { service: string }): ReactNode {
  const url = apiUrl(['services', service, 'rules']);
  const [isAdding, setAdding] = useState(false);
  const add = (
    <Button small icon={<Plus />} onClick={() => setAdding(true)}>
      Add a rule
    </Button>
  );
  return (
    <Card flush title="Alert rules" actions={add}>
      <Loaded result={useApi(url)}>
        {({ rules }) => (
          <ItemList items={rules}>{(rule) => <RuleItem rule={rule} service={service} />}</ItemList>
        )}
      </Loaded>
      {isAdding && (
        <RuleDialog
          onSave={(fields) => request('POST', url, fields).then(() => refresh(url))}
          onClose={() => setAdding(false)}
        />
      )}
    </Card>
  );
}

function RuleItem({ rule, service }: { rule: Rule; service: string }): ReactNode {
  const [dialog, setDialog] = useState<'edit' | 'remove' | null>(null);
  const close = (): void => setDialog(null);
  const change = (method: 'PUT' | 'DELETE', fields?: RuleFields): Promise<void> =>
    request(method, apiUrl(['services', service, 'rules', rule.id]), fields).then(() =>
      refresh(apiUrl(['services', service, 'rules'])),
    );
  const toggle = useAction(() => change('PUT', { ...rule, enabled: !rule.enabled }));
  const hold = rule.holdSeconds > 0 ? `, for ${formatDuration(rule.holdSeconds * 1000)}` : '';
  const words = ruleWords(rule) + hold;
  const heading = (
    <>
      {rule.enabled ? <SeverityBadge severity={rule.severity} /> : <Badge>Off</Badge>}
      {words}
    </>
  );
  const actions = (
    <>
      {rule.type !== 'leak' && (
        <IconButton
          label={`Remove: ${words}`}
          icon={<Trash2 />}
          onClick={() => setDialog('remove')}
        />
      )}
      <IconButton label={`Edit: ${words}`} icon={<Pencil />} onClick={() => setDialog('edit')} />
      <Button small disabled={toggle.pending} onClick={() => toggle.run()}>
        {rule.enabled ? 'Turn off' : 'Turn on'}
      </Button>
    </>
  );
  return (
    <Item heading={heading} error={toggle.error?.message} actions={actions}>
      {dialog === 'edit' && (
        <RuleDialog rule={rule} onSave={(fields) => change('PUT', fields)} onClose={close} />
      )}
      {dialog === 'remove' && (
        <ConfirmDialog
          title="Remove the rule?"
          description={`The rule "${words}" will be removed. If its alert is firing, the alert resolves.`}
          confirmLabel="Remove"
          onConfirm={() => change('DELETE')}
          onClose={close}
        />
      )}
    </Item>
  );
}
