// Zoo keeps memory in many ways, each with a count of its own, and then obeys commands on
// standard input. Each command is answered with one line.
package main

import (
	"bufio"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"runtime/pprof"
	"strings"
	"sync/atomic"
	"time"
)

func main() {
	rate := flag.Int("rate", 1, "runtime.MemProfileRate")
	records := flag.Int("records", 0, "fill a map with this many records, of two objects each")
	linked := flag.Bool("linked", false, "give those records bodies that hold pointers")
	flag.Parse()
	runtime.MemProfileRate = *rate

	fillGlobals()
	fillRuntime()
	fillStacks()
	if *linked {
		fillLinkedRecords(*records)
	} else {
		fillRecords(*records)
	}
	app := newApp()
	go watchClock()
	runtime.GC()
	fmt.Println("ready")

	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		command, argument, _ := strings.Cut(lines.Text(), " ")
		fmt.Println(obey(command, argument))
	}
	runtime.KeepAlive(app)
}

func obey(command, argument string) any {
	switch command {
	case "live":
		runtime.GC()
		runtime.GC()
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	case "dump":
		write(argument, func(file *os.File) { debug.WriteHeapDump(file.Fd()) })
	case "profile":
		write(argument, func(file *os.File) { pprof.WriteHeapProfile(file) })
	case "drop":
		map[string]func(){
			"sessions": func() { sessions = nil },
			"byID":     func() { byID = nil },
			"chain":    func() { chain = nil },
		}[argument]()
	case "pool":
		fillPool()
	case "churn":
		for i := 0; i < 3; i++ {
			go churn()
		}
	case "stall":
		time.Sleep(20 * time.Millisecond)
		return time.Duration(longestStall.Swap(0)).Seconds() * 1000
	case "crash":
		debug.SetTraceback("crash")
		panic("asked to crash")
	}
	return "ok"
}

func write(path string, to func(*os.File)) {
	file, err := os.Create(path)
	if err != nil {
		panic(err)
	}
	defer file.Close()
	runtime.GC()
	to(file)
}

var longestStall atomic.Int64

// watchClock measures how long the process stands still, by its own clock.
func watchClock() {
	for last := time.Now(); ; {
		time.Sleep(2 * time.Millisecond)
		now := time.Now()
		longestStall.Store(max(longestStall.Load(), int64(now.Sub(last))))
		last = now
	}
}

type scrap struct {
	next  *scrap
	bytes []byte
	index map[int]*scrap
}

// churn allocates as fast as it can, so that a stop often falls inside a collection.
func churn() {
	var head *scrap
	for i := 0; ; i++ {
		if i%2000 == 0 {
			head = nil
		}
		head = &scrap{next: head, bytes: make([]byte, i%900), index: map[int]*scrap{i: head}}
	}
}

type record struct {
	id   int
	body []byte
}

// As in most servers, a second path leads to the map, so all of it has to be traced twice.
var records, sameRecords map[int]*record

func fillRecords(count int) {
	records = make(map[int]*record, count)
	sameRecords = records
	for i := 0; i < count; i++ {
		records[i] = &record{id: i, body: make([]byte, 160)}
	}
}

type linkedRecord struct {
	id   int
	body []*linkedRecord
}

var linkedRecords map[int]*linkedRecord

// fillLinkedRecords makes a heap of the same size in which every object has to be copied.
func fillLinkedRecords(count int) {
	linkedRecords = make(map[int]*linkedRecord, count)
	for i := 0; i < count; i++ {
		record := &linkedRecord{id: i, body: make([]*linkedRecord, 20)}
		record.body[0] = record
		linkedRecords[i] = record
	}
}
