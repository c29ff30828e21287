const LISTENER_NAME =
  /listener|subscri(?:ber|ption)|observer|watcher|callback|hook|notifier|(?<![a-z])(?:p?subs?(?![a-z])|on )/i;
/** Functions and channels also wait in queues, and in tables of requests in flight. */
const QUEUE_NAME =
  /queue|task|job|work|pending|flight|wait|request|call|repl|buf|backlog|cancel|clos|stop|done/i;
const HANDLER_NAME = /handler/i;

/** Splits `onEventSubs` into words, so that a short one can be told from part of a longer one. */
function words(name: string): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ');
}

/** Whether a container's name and its entries' type say that it holds listeners. */
export function listenerSigns({
  key,
  elementKind,
  elementType,
}: Record<'key' | 'elementKind' | 'elementType', string>): 'named' | 'likely' | undefined {
  const lastName = (text: string): string => words(/(\w+)\W*$/.exec(text)?.[1] ?? '');
  const names = `${lastName(key)} ${lastName(elementType)}`;
  const isCalled = elementKind === 'func' || elementKind === 'channel';
  const isData = ['scalar', 'string', 'array'].includes(elementKind);
  if (!isData && LISTENER_NAME.test(names)) return 'named';
  if ((isCalled || elementKind === 'interface') && HANDLER_NAME.test(names)) return 'named';
  const nearby = key.split('.').slice(-3).join(' ');
  return isCalled && !QUEUE_NAME.test(nearby) ? 'likely' : undefined;
}
