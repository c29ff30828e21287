import type { Advice } from './types';

export const MEMORY_ADVICE = {
  'timer-pileup': {
    title: 'Timers piling up',
    explanation:
      'Before Go 1.23, a timer is kept until it fires and a ticker until it is stopped. From 1.23, if go.mod says so too, unused ones are collected, but an AfterFunc still stays until it fires.',
    fix: 'Reuse one timer in a loop, and stop every timer and ticker that you no longer need.',
    wrong: `for {
	select {
	case m := <-messages:
		handle(m)
	case <-time.After(time.Hour): // a new timer each turn
		return
	}
}`,
    right: `idle := time.NewTimer(time.Hour)
defer idle.Stop()
for {
	select {
	case m := <-messages:
		handle(m)
		if !idle.Stop() { <-idle.C }
		idle.Reset(time.Hour)
	case <-idle.C:
		return
	}
}`,
  },
  'unbounded-map': {
    title: 'Map or cache with no eviction',
    explanation: 'Entries are added under ever new keys, and nothing deletes them.',
    fix: 'Delete an entry when its owner ends, or bound the cache by size or age.',
    wrong: `var cache = map[string]*Page{}

cache[requestID] = page`,
    right: `var cache, _ = lru.New[string, *Page](10_000)

cache.Add(requestID, page)`,
  },
  'growing-slice': {
    title: 'Ever-growing slice or buffer',
    explanation: 'A long-lived slice or buffer is appended to and never trimmed.',
    fix: 'Flush it, or keep only the newest entries.',
    wrong: `s.history = append(s.history, event)`,
    right: `s.history = append(s.history, event)
if extra := len(s.history) - maxHistory; extra > 0 {
	s.history = slices.Delete(s.history, 0, extra)
}`,
  },
  'growing-list': {
    title: 'Queue or list that is never drained',
    explanation: 'Entries are added to a linked list or a buffered channel faster than they leave.',
    fix: 'Bound it, and block or drop when it is full. Check that its consumer still runs.',
    wrong: `pending.PushBack(job)`,
    right: `if pending.Len() >= maxPending {
	return ErrBusy
}
pending.PushBack(job)`,
  },
  'subslice-retention': {
    title: 'Large array kept by a subslice',
    explanation: 'A small slice or substring keeps the whole array that it was cut from alive.',
    fix: 'Copy the part that you keep, with bytes.Clone or strings.Clone.',
    wrong: `data, _ := io.ReadAll(r)
return data[:16]`,
    right: `data, _ := io.ReadAll(r)
return bytes.Clone(data[:16])`,
  },
  'listener-not-removed': {
    title: 'Listeners never removed',
    explanation:
      'A long-lived publisher keeps each callback or channel, and all that it refers to.',
    fix: 'Have subscribing return a way to unsubscribe, and defer it.',
    wrong: `bus.Subscribe(session.onEvent)`,
    right: `unsubscribe := bus.Subscribe(session.onEvent)
defer unsubscribe()`,
  },
  'defer-in-loop': {
    title: 'Defer in a loop',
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
    title: 'Objects held by finalizers',
    explanation:
      'An object with a finalizer is never freed if it is part of a cycle. All finalizers share one goroutine, so one that blocks holds up the rest.',
    fix: 'Release resources with an explicit Close, or use runtime.AddCleanup (Go 1.24).',
    wrong: `c := &Conn{fd: fd}
c.reader = &Reader{conn: c} // a cycle
runtime.SetFinalizer(c, (*Conn).Close)`,
    right: `c := &Conn{fd: fd}
c.reader = &Reader{conn: c}
runtime.AddCleanup(c, closeFD, fd)`,
  },
  'label-cardinality': {
    title: 'Metric label cardinality',
    explanation: 'Each new combination of label values makes a series that is kept for ever.',
    fix: 'Label only with values from a small, fixed set: no ids, raw paths or error texts.',
    wrong: `requests.WithLabelValues(r.URL.Path, userID).Inc()`,
    right: `requests.WithLabelValues(r.Pattern, statusClass).Inc()`,
  },
  'c-memory-not-freed': {
    title: 'C memory never freed',
    explanation: "Go's collector does not see memory from malloc, C.CString or C.CBytes.",
    fix: "Free each allocation on every path, with C.free or the library's own function.",
    wrong: `name := C.CString(s)
C.lookup(name)`,
    right: `name := C.CString(s)
defer C.free(unsafe.Pointer(name))
C.lookup(name)`,
  },
} satisfies Record<string, Advice>;

export const TIMERS_SINCE_GO_1_23: Advice = {
  title: MEMORY_ADVICE['timer-pileup'].title,
  explanation:
    'This Go version collects timers and tickers that nothing refers to. They still pile up when they come from AfterFunc, when a goroutine waits on them, or when go.mod names a version before 1.23.',
  fix: 'Stop each AfterFunc timer when its work is done. Check the go line of go.mod, and that GODEBUG does not set asynctimerchan=1.',
  wrong: `time.AfterFunc(24*time.Hour, session.expire)
serve(session)`,
  right: `t := time.AfterFunc(24*time.Hour, session.expire)
defer t.Stop()
serve(session)`,
};
