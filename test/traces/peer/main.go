// Command peer reads execution traces with golang.org/x/exp/trace, and prints a line of JSON for each.
//
//	peer [-skim] FILE...
package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"golang.org/x/exp/trace"
)

var skim = flag.Bool("skim", false, "read every event and count nothing, to time the library alone")

type site struct {
	Started int `json:"started"`
	Ended   int `json:"ended"`
	// LongestMs is the longest life that both began and ended in the trace.
	LongestMs float64 `json:"longestMs"`
	// Waiting counts the survivors that are blocked, by the innermost frame of their stack.
	Waiting map[string]int `json:"waiting"`
	// LastWaker is the innermost frame of the stack that last woke one of them.
	LastWaker string `json:"lastWaker"`
}

type counts struct {
	Earlier      int `json:"earlier"`
	EarlierEnded int `json:"earlierEnded"`
	// Sites are keyed by the function that was started and its creation stack, a line each.
	Sites       map[string]*site `json:"sites"`
	Collections int              `json:"collections"`
	PeakHeap    uint64           `json:"peakHeap"`
	LastGoal    uint64           `json:"lastGoal"`
}

type goroutine struct {
	site    *site
	born    trace.Time
	blocked trace.Stack
	reason  string
}

type reading struct {
	counts
	live map[trace.GoID]*goroutine
	// A stack is comparable, so each is turned into text once a generation.
	known  map[[2]trace.Stack]*site
	wakers map[*site]trace.Stack
}

func lines(stack trace.Stack) (all []string) {
	for frame := range stack.Frames() {
		if frame.Func != "" {
			all = append(all, fmt.Sprintf("%s:%d", frame.Func, frame.Line))
		}
	}
	return all
}

func innermost(stack trace.Stack) string {
	return append(lines(stack), "")[0]
}

func (r *reading) siteOf(entry, creation trace.Stack) *site {
	pair := [2]trace.Stack{entry, creation}
	if r.known[pair] == nil {
		key := strings.Join(append(lines(entry), lines(creation)...), "\n")
		if r.Sites[key] == nil {
			r.Sites[key] = &site{Waiting: map[string]int{}}
		}
		r.known[pair] = r.Sites[key]
	}
	return r.known[pair]
}

func (r *reading) transition(event trace.Event) {
	change := event.StateTransition()
	if change.Resource.Kind != trace.ResourceGoroutine {
		return
	}
	id := change.Resource.Goroutine()
	from, to := change.Goroutine()
	g := r.live[id]
	switch {
	case from == trace.GoUndetermined:
		r.Earlier++
	case from == trace.GoNotExist:
		g = &goroutine{site: r.siteOf(change.Stack, event.Stack()), born: event.Time()}
		g.site.Started++
		r.live[id] = g
	case to == trace.GoNotExist && g == nil:
		r.EarlierEnded++
	case g == nil || from == to:
	case to == trace.GoNotExist:
		g.site.Ended++
		g.site.LongestMs = max(g.site.LongestMs, event.Time().Sub(g.born).Seconds()*1000)
		delete(r.live, id)
	case to == trace.GoWaiting:
		g.blocked, g.reason = change.Stack, change.Reason
	case from == trace.GoWaiting:
		if g.reason != "preempted" && !strings.HasPrefix(g.reason, "GC mark assist") {
			r.wakers[g.site] = event.Stack()
		}
		g.blocked = trace.NoStack
	}
}

func read(path string) (counts, error) {
	r := reading{
		counts: counts{Sites: map[string]*site{}},
		live:   map[trace.GoID]*goroutine{},
		known:  map[[2]trace.Stack]*site{},
		wakers: map[*site]trace.Stack{},
	}
	file, err := os.Open(path)
	if err != nil {
		return r.counts, err
	}
	defer file.Close()
	events, err := trace.NewReader(bufio.NewReader(file))
	for collecting := false; err == nil; {
		var event trace.Event
		if event, err = events.ReadEvent(); err != nil {
			break
		}
		if *skim {
			continue
		}
		switch kind := event.Kind(); kind {
		case trace.EventSync:
			clear(r.known)
		case trace.EventStateTransition:
			r.transition(event)
		case trace.EventRangeBegin, trace.EventRangeActive, trace.EventRangeEnd:
			if event.Range().Name == "GC concurrent mark phase" {
				if !collecting {
					r.Collections++
				}
				collecting = kind != trace.EventRangeEnd
			}
		case trace.EventMetric:
			switch metric := event.Metric(); metric.Name {
			case "/memory/classes/heap/objects:bytes":
				r.PeakHeap = max(r.PeakHeap, metric.Value.Uint64())
			case "/gc/heap/goal:bytes":
				r.LastGoal = metric.Value.Uint64()
			}
		}
	}
	if err != io.EOF {
		return r.counts, err
	}
	for _, g := range r.live {
		if g.blocked != trace.NoStack {
			g.site.Waiting[innermost(g.blocked)]++
		}
	}
	for site, stack := range r.wakers {
		site.LastWaker = innermost(stack)
	}
	return r.counts, nil
}

func main() {
	flag.Parse()
	for _, path := range flag.Args() {
		found, err := read(path)
		if err == nil {
			err = json.NewEncoder(os.Stdout).Encode(found)
		}
		if err != nil {
			log.Fatalf("%s: %v", path, err)
		}
	}
}
