import type { PossibleCause } from './types';

export const LOCK_CAUSES = {
  'waitgroup-never-done': {
    title: 'A call to WaitGroup.Done is missing',
    explanation: 'A goroutine that returns early without Done leaves the count above zero.',
    fix: 'Defer Done as the first statement of each goroutine, or use WaitGroup.Go (Go 1.25).',
    wrong: `wg.Add(1)
go func() {
	if err := work(); err != nil { return }
	wg.Done()
}()
wg.Wait()`,
    right: `wg.Add(1)
go func() {
	defer wg.Done()
	if err := work(); err != nil { return }
}()
wg.Wait()`,
  },
  'worker-stuck': {
    title: 'These goroutines wait for another goroutine that is stuck',
    explanation:
      'In that case this wait is only a symptom, and the bug is where the other goroutine is blocked.',
    fix: 'Find the stuck goroutine in a goroutine dump, and give it a deadline or a context that ends.',
    wrong: `g.Go(func() error { return fetch(context.Background()) })
return g.Wait()`,
    right: `ctx, cancel := context.WithTimeout(ctx, time.Minute)
defer cancel()
g.Go(func() error { return fetch(ctx) })
return g.Wait()`,
  },
  'mutex-never-unlocked': {
    title: 'The goroutine that holds the lock does not unlock it',
    explanation:
      'That goroutine may have returned without unlocking, or be blocked while it holds the lock. Look for one goroutine that is further on in the same code.',
    fix: 'Defer Unlock straight after Lock, and do not block while holding the lock.',
    wrong: `mu.Lock()
if closed { return ErrClosed } // still locked
mu.Unlock()`,
    right: `mu.Lock()
defer mu.Unlock()
if closed { return ErrClosed }`,
  },
  'cond-never-signalled': {
    title: 'Shutdown does not wake the waiting goroutines',
    explanation: 'This applies if Close sets no flag that the wait checks, or does not Broadcast.',
    fix: 'Make shutdown part of the condition, and Broadcast when it changes.',
    wrong: `for len(q.items) == 0 { q.cond.Wait() }

func (q *Queue) Close() { q.closed = true }`,
    right: `for len(q.items) == 0 && !q.closed { q.cond.Wait() }

func (q *Queue) Close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.cond.Broadcast()
}`,
  },
  'shared-call-slow': {
    title: 'Callers arrive faster than the shared call returns',
    explanation:
      'singleflight runs one call for a key, and parks every other caller until it returns. It sets no limit on their number, and a call that hangs blocks them all.',
    fix: 'Do not start a goroutine for each caller while a call is in flight: skip the work, or count it in a queue. Give the call a timeout, and use DoChan where a caller should be able to give up.',
    wrong: `for range ticker.C {
	go group.Do("sync", syncAll) // one more waiter a tick
}`,
    right: `for range ticker.C {
	if !running.CompareAndSwap(false, true) { continue }
	go func() {
		defer running.Store(false)
		syncAll()
	}()
}`,
  },
  'slot-not-released': {
    title: 'Semaphore slots are not released',
    explanation:
      'A goroutine may have returned without Release, or be blocked while it holds a slot.',
    fix: 'Defer Release straight after Acquire succeeds, and acquire with a context that ends.',
    wrong: `if err := slots.Acquire(ctx, 1); err != nil { return err }
if err := work(); err != nil { return err }
slots.Release(1)`,
    right: `if err := slots.Acquire(ctx, 1); err != nil { return err }
defer slots.Release(1)
if err := work(); err != nil { return err }`,
  },
} satisfies Record<string, PossibleCause>;
