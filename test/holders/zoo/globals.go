package main

import (
	"container/list"
	"context"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"
)

// Blob is what every holder keeps. It has no pointers, and is too large for the tiny allocator.
type Blob [1024]byte

// Tests select the blobs with --site, so they all come from here. It is inlined into its callers.
func newBlob() *Blob { return new(Blob) }

type Session struct {
	ID   int
	blob *Blob
}

type Store interface{ Len() int }

type memoryStore struct{ items []*Blob }

func (s *memoryStore) Len() int { return len(s.items) }

func (s *memoryStore) Flush() { s.items = nil }

type Event struct {
	name string
	blob *Blob
}

type link struct {
	blob *Blob
	next *link
}

type branch struct {
	left, right *branch
	blob        *Blob
}

type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]cacheEntry[V]
}

type cacheEntry[V any] struct {
	hits  int
	value V
}

type settings struct{ blobs []*Blob }

// wide is too large to lie in a map's own storage.
type wide struct {
	padding [200]byte
	blob    *Blob
}

// hidden is reached only through an unsafe.Pointer. It is large enough to carry its type.
type hidden struct {
	padding [600]byte
	blobs   []*Blob
}

// table has so many pointers that the compiler writes no mask for it.
type table struct {
	rows [20000]Event
}

type folder struct {
	children []*folder
	blob     *Blob
}

type lru struct {
	order *list.List
	items map[int]*list.Element
}

var (
	newest    *Session
	folders   = &folder{}
	lastUsed  = lru{list.New(), map[int]*list.Element{}}
	document  = map[string]any{}
	fifo      struct{ head, tail *link }
	sessions  = map[string]*Session{}
	small     = map[int]*Blob{}
	seen      = map[*Blob]struct{}{}
	wides     = map[int]wide{}
	nested    = map[int]map[int][]*Blob{}
	history   []Event
	queue     []*Blob
	jobs      = make(chan Event, 500)
	ticks     = make(chan int, 300)
	store     Store
	boxed     []any
	listeners []func() int
	flush     func()
	chain     *link
	tree      *branch
	recent    = list.New()
	cache     = &Cache[string, *Blob]{entries: map[string]cacheEntry[*Blob]{}}
	registry  sync.Map
	pool      sync.Pool
	current   atomic.Pointer[settings]
	latest    atomic.Value
	slots     [64]*Blob
	opaque    unsafe.Pointer
	grid      *table
	headers   [][]byte
	byID      = map[int]*Session{}
	inOrder   []*Session
	secrets   = map[string]string{}

	background, stop = context.WithCancel(context.Background())
)

func blobs(count int) []*Blob {
	made := make([]*Blob, count)
	for i := range made {
		made[i] = newBlob()
	}
	return made
}

func grow(count int) *branch {
	if count == 0 {
		return nil
	}
	return &branch{left: grow(count / 2), right: grow((count - 1) / 2), blob: newBlob()}
}

//go:noinline
func listen(blob *Blob) func() int {
	return func() int { return int(blob[0]) }
}

func fillGlobals() {
	for i, blob := range blobs(2001) {
		sessions[strings.Repeat("k", 20)+string(rune(i))] = &Session{ID: i, blob: blob}
	}
	for i, blob := range blobs(5) {
		small[i] = blob
	}
	for _, blob := range blobs(102) {
		seen[blob] = struct{}{}
	}
	for i, blob := range blobs(103) {
		wides[i] = wide{blob: blob}
	}
	for i := 0; i < 13; i++ {
		nested[i] = map[int][]*Blob{0: blobs(4), 1: blobs(4)}
	}
	for _, blob := range blobs(105) {
		history = append(history, Event{"saved", blob})
	}
	queue = blobs(40)[30:]
	for i, blob := range blobs(106) {
		jobs <- Event{"queued", blob}
		ticks <- i
	}
	store = &memoryStore{blobs(107)}
	for _, blob := range blobs(108) {
		boxed = append(boxed, Event{"boxed", blob})
	}
	for _, blob := range blobs(109) {
		listeners = append(listeners, listen(blob))
	}
	flush = (&memoryStore{blobs(110)}).Flush
	for _, blob := range blobs(1111) {
		chain = &link{blob, chain}
	}
	tree = grow(112)
	for _, blob := range blobs(113) {
		recent.PushBack(&Session{blob: blob})
	}
	for i, blob := range blobs(114) {
		cache.entries[string(rune(i))] = cacheEntry[*Blob]{value: blob}
	}
	for i, blob := range blobs(115) {
		registry.Store(i, blob)
	}
	current.Store(&settings{blobs(116)})
	latest.Store(&settings{blobs(117)})
	copy(slots[:], blobs(58))
	opaque = unsafe.Pointer(&hidden{blobs: blobs(118)})
	grid = new(table)
	for i, blob := range blobs(119) {
		grid.rows[i*160].blob = blob
	}
	for _, blob := range blobs(120) {
		_, cancel := context.WithCancel(context.WithValue(background, Event{}, blob))
		_ = cancel
	}
	for i := 0; i < 21; i++ {
		headers = append(headers, make([]byte, 64<<10)[100:116])
	}
	for i, blob := range blobs(122) {
		byID[i] = &Session{blob: blob}
		inOrder = append(inOrder, byID[i])
	}
	newest = byID[0]
	for i, blob := range blobs(124) {
		lastUsed.items[i] = lastUsed.order.PushFront(&Session{blob: blob})
	}
	parents := []*folder{folders}
	for i, blob := range blobs(125) {
		parents = append(parents, &folder{blob: blob})
		parents[i/3].children = append(parents[i/3].children, parents[i+1])
	}
	fifo.head = &link{}
	fifo.tail = fifo.head
	for _, blob := range blobs(126) {
		fifo.tail.next = &link{blob: blob}
		fifo.tail = fifo.tail.next
	}
	for _, blob := range blobs(127) {
		document = map[string]any{"blob": blob, "inner": document}
	}
	secret := os.Getenv("ZOO_SECRET")
	secrets[strings.Clone(secret)] = strings.Repeat(secret, 100)
}

// fillPool is apart from the rest, since two collections empty a pool.
func fillPool() {
	for _, blob := range blobs(123) {
		pool.Put(blob)
	}
}
