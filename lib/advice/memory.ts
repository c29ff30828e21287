import type { PossibleCause } from './types';

export const MEMORY_CAUSES = {
  'unbounded-map': {
    title: 'A map or cache gains entries faster than they are deleted',
    explanation:
      'Compare when an entry is added with when it is deleted: some keys may never be deleted.',
    fix: 'Delete each entry when it is no longer needed, or limit the cache by size or age.',
    wrong: `var cache = map[string]*Page{}

cache[requestID] = page`,
    right: `var cache, _ = lru.New[string, *Page](10_000)

cache.Add(requestID, page)`,
  },
  'growing-slice': {
    title: 'A slice or buffer is appended to faster than it is trimmed',
    explanation:
      'The slice may be a history, a batch that is not flushed, or a queue whose reader is too slow.',
    fix: 'Flush the slice, limit its length, or keep only the newest entries.',
    wrong: `s.history = append(s.history, event)`,
    right: `s.history = append(s.history, event)
if extra := len(s.history) - maxHistory; extra > 0 {
	s.history = slices.Delete(s.history, 0, extra)
}`,
  },
  'growing-list': {
    title: 'A queue or list is not drained',
    explanation: 'Entries are added to a linked list or a buffered channel faster than they leave.',
    fix: 'Limit the size of the queue, and block or drop when it is full. Check that its consumer still runs.',
    wrong: `pending.PushBack(job)`,
    right: `if pending.Len() >= maxPending {
	return ErrBusy
}
pending.PushBack(job)`,
  },
  'stale-slot': {
    title: 'A queue or pool still refers to items that were taken from it',
    explanation:
      'Moving an index or reslicing leaves the old pointer in the array, with all that it refers to, such as the variables of a finished task.',
    fix: 'Set each slot to nil when its item is taken. The queue may be in a library that the value is passed to.',
    wrong: `task := q.items[q.next]
q.next++`,
    right: `task := q.items[q.next]
q.items[q.next] = nil
q.next++`,
  },
  'context-chain': {
    title: 'Each context is derived from the previous one',
    explanation:
      'A context refers to its parent, so a loop that reassigns its context keeps every earlier context in memory.',
    fix: 'In each iteration, derive the context from the same parent, in a new variable.',
    wrong: `for m := range messages {
	ctx = context.WithValue(ctx, idKey, m.ID)
	handle(ctx, m)
}`,
    right: `for m := range messages {
	ctx := context.WithValue(ctx, idKey, m.ID)
	handle(ctx, m)
}`,
  },
  'subslice-retention': {
    title: 'A small slice keeps a large array in memory',
    explanation: 'A small slice or substring keeps its whole backing array in memory.',
    fix: 'Copy the part that you keep, with bytes.Clone or strings.Clone.',
    wrong: `data, _ := io.ReadAll(r)
return data[:16]`,
    right: `data, _ := io.ReadAll(r)
return bytes.Clone(data[:16])`,
  },
  'listener-not-removed': {
    title: 'Listeners are not removed',
    explanation:
      'A long-lived publisher keeps each callback or channel, and all that it refers to.',
    fix: 'Return an unsubscribe function from Subscribe, and defer a call to it.',
    wrong: `bus.Subscribe(session.onEvent)`,
    right: `unsubscribe := bus.Subscribe(session.onEvent)
defer unsubscribe()`,
  },
  'defer-in-loop': {
    title: 'A defer is inside a long-running loop',
    explanation:
      'Deferred calls run when the function returns. In a loop that never ends they pile up, with everything that they refer to.',
    fix: "Move the loop's body into a function.",
    wrong: `for name := range names {
	f, err := os.Open(name)
	if err != nil { continue }
	defer f.Close()
	load(f)
}`,
    right: `for name := range names {
	func() {
		f, err := os.Open(name)
		if err != nil { return }
		defer f.Close()
		load(f)
	}()
}`,
  },
  finalizer: {
    title: 'Finalizers do not run',
    explanation:
      'An object with a finalizer is never freed if it is part of a cycle. All finalizers share one goroutine, so one that blocks holds up the rest.',
    fix: 'Break any cycle through an object that has a finalizer, release it with an explicit Close, or use runtime.AddCleanup (Go 1.24).',
    wrong: `c := &Conn{fd: fd}
c.reader = &Reader{conn: c} // a cycle
runtime.SetFinalizer(c, (*Conn).Close)`,
    right: `c := &Conn{fd: fd}
c.reader = &Reader{conn: c}
runtime.AddCleanup(c, closeFD, fd)`,
  },
  'c-memory-not-freed': {
    title: 'C memory is not freed',
    explanation: "Go's collector does not see memory from malloc, C.CString or C.CBytes.",
    fix: "Free each allocation on every path, with C.free or the library's own function.",
    wrong: `name := C.CString(s)
C.lookup(name)`,
    right: `name := C.CString(s)
defer C.free(unsafe.Pointer(name))
C.lookup(name)`,
  },
  'mapped-file': {
    title: 'A mapped file is growing, or more of it is being read',
    explanation:
      'Databases such as bbolt map their files. Those pages count towards RSS, but the kernel takes them back when memory is short. RssFile in /proc/PID/status shows their size.',
    fix: 'Find the file with pmap -x PID. Compact it or limit its size, and unmap files that are no longer used.',
  },
} satisfies Record<string, PossibleCause>;
