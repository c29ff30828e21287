package main

import (
	"runtime"
	"sync"
	"time"
)

type App struct {
	name    string
	uploads map[int]*Blob
}

//go:noinline
func newApp() *App {
	app := &App{name: "zoo", uploads: map[int]*Blob{}}
	for i, blob := range blobs(131) {
		app.uploads[i] = blob
	}
	return app
}

type resource struct{ name string }

var resources []*resource

func fillRuntime() {
	for _, blob := range blobs(132) {
		time.AfterFunc(time.Hour, func() { blob[0]++ })
	}
	for _, blob := range blobs(133) {
		owner := &resource{}
		resources = append(resources, owner)
		runtime.SetFinalizer(owner, func(*resource) { blob[0]++ })
	}
	addCleanups()
}

var (
	never   = make(chan struct{})
	started sync.WaitGroup
)

func fillStacks() {
	started.Add(135 + 139 + 4)
	results := make(chan Event)
	for i := 0; i < 139; i++ {
		go sender(results)
	}
	for i := 0; i < 135; i++ {
		go worker()
	}
	go deferrer()
	go collector()
	go batcher()
	go tallier()
	started.Wait()
	time.Sleep(50 * time.Millisecond)
}

func worker() { handle(&Session{blob: blobs(1)[0]}) }

var escape struct {
	sync.Mutex
	last any
}

// onHeap makes a value escape, and does not keep it.
func onHeap[T any](value T) T {
	escape.Lock()
	defer escape.Unlock()
	escape.last = value
	escape.last = nil
	return value
}

//go:noinline
func handle(session *Session) {
	onHeap(session)
	started.Done()
	<-never
	session.blob[0]++
}

func sender(results chan<- Event) {
	started.Done()
	results <- Event{"result", newBlob()}
}

func deferrer() {
	for i := 0; i < 136; i++ {
		blob := onHeap(newBlob())
		defer func() { blob[0]++ }()
	}
	started.Done()
	<-never
}

// collector's map does not escape, so its header lies on the stack.
func collector() {
	pending := map[int]*Blob{}
	for i := 0; i < 137; i++ {
		pending[i] = newBlob()
	}
	started.Done()
	<-never
	pending[0][0]++
}

func batcher() {
	var batch []Event
	for i := 0; i < 138; i++ {
		batch = append(batch, Event{"batched", newBlob()})
	}
	started.Done()
	<-never
	for _, event := range batch {
		event.blob[0]++
	}
}

type tally struct {
	total int
	names map[string]bool
	kept  []*Blob
	order []*mark
	byID  map[int]*mark
}

// Each mark is in both of a tally's collections.
type mark [8]int

//go:noinline
func (t *tally) add() {
	t.kept = append(t.kept, newBlob())
	t.order = append(t.order, &mark{})
	if t.byID == nil {
		t.byID = map[int]*mark{}
	}
	t.byID[len(t.order)] = t.order[len(t.order)-1]
}

// tallier's struct does not escape, and the compiler keeps no name for it.
func tallier() {
	t := &tally{}
	for i := 0; i < 140; i++ {
		t.add()
	}
	started.Done()
	<-never
	t.add()
}
