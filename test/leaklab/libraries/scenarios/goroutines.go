package scenarios

import (
	"io"

	"golang.org/x/sync/semaphore"
	"golang.org/x/sync/singleflight"

	"leaklab/lab"
)

func init() {
	lab.Register(lab.Scenario{
		Name:  "many-goroutines",
		About: "So many goroutines wait for a reply that the runtime's records of them fill the heap.",
		Leak:  lab.Leaks(lab.Goroutine, "blocked-receive", here+"awaitReply"),
		Start: func(env *lab.Env) func() {
			replies := make(chan struct{})
			if env.Fixed {
				close(replies)
			}
			return env.Each(1500, func() { spawn(env, func() { awaitReply(replies) }) })
		},
	}, lab.Scenario{
		Name:  "singleflight",
		About: "Callers queue behind one shared call that does not return.",
		Leak:  lab.Leaks(lab.Goroutine, "shared-call-slow", here+"loadRates", here+"fetchRates"),
		Start: func(env *lab.Env) func() {
			var group singleflight.Group
			return env.Each(5, func() { spawn(env, func() { loadRates(&group, env.Fixed) }) })
		},
	}, lab.Scenario{
		Name:  "semaphore",
		About: "A semaphore is acquired and not released.",
		Leak:  lab.Leaks(lab.Goroutine, "slot-not-released", here+"resizeImage"),
		Start: func(env *lab.Env) func() {
			slots := semaphore.NewWeighted(poolSize)
			return env.Each(5, func() { spawn(env, func() { resizeImage(slots, env.Fixed) }) })
		},
	}, lab.Scenario{
		Name:  "pipe",
		About: "A pipe's reader stops early and is not closed, so its writer waits.",
		Leak:  lab.Leaks(lab.Goroutine, "pipe-not-closed", here+"writeReport"),
		Start: func(env *lab.Env) func() { return env.Each(5, func() { previewReport(env.Fixed) }) },
	})
}

func previewReport(fixed bool) {
	reader, writer := io.Pipe()
	if fixed {
		defer reader.Close()
	}
	go writeReport(writer)
	must(reader.Read(make([]byte, 1)))
}

func writeReport(writer io.WriteCloser) {
	defer writer.Close()
	io.WriteString(writer, "a long report")
}

func awaitReply(replies <-chan struct{}) {
	<-replies
}

func loadRates(group *singleflight.Group, fixed bool) {
	group.Do("rates", func() (any, error) { return fetchRates(fixed) })
}

func fetchRates(fixed bool) (any, error) {
	if !fixed {
		<-serverContext.Done()
	}
	return nil, nil
}

func resizeImage(slots *semaphore.Weighted, fixed bool) {
	lab.Must(slots.Acquire(serverContext, 1))
	if fixed {
		defer slots.Release(1)
	}
}
