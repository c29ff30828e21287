// Command lab runs the scenarios that its arguments name, and writes an execution trace of them.
//
//	lab [-for 3s | -megabytes N] [-flight] -out FILE SCENARIO...
package main

import (
	"flag"
	"log"
	"os"
	"runtime/trace"
	"time"
)

var (
	length = flag.Duration("for", 3*time.Second, "how long to trace")
	size   = flag.Int64("megabytes", 0, "trace until the file is this large, in place of -for")
	warmUp = flag.Duration("after", 0, "how long the scenarios run before the trace begins")
	flight = flag.Bool("flight", false, "keep only the last -for of a flight recorder that ran throughout")
	out    = flag.String("out", "lab.trace", "the file to write")

	// began is closed once the trace is under way.
	began = make(chan struct{})

	scenarios = map[string]func(){}

	// startFlight is nil before Go 1.25. It returns what writes the recording.
	startFlight func(keep time.Duration) func(*os.File)
)

func main() {
	flag.Parse()
	file, err := os.Create(*out)
	check(err)
	stop := func(*os.File) { trace.Stop() }
	if *flight {
		stop = startFlight(*length)
	}
	for _, name := range flag.Args() {
		if scenarios[name] == nil {
			log.Fatalf("no scenario is named %s", name)
		}
		go scenarios[name]()
	}
	time.Sleep(*warmUp)
	if !*flight {
		check(trace.Start(file))
	}
	close(began)
	if *size == 0 {
		time.Sleep(*length)
	}
	for sizeOf(file) < *size*1e6 {
		time.Sleep(10 * time.Millisecond)
	}
	stop(file)
	check(file.Close())
}

func sizeOf(file *os.File) int64 {
	info, err := file.Stat()
	check(err)
	return info.Size()
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// every calls work for ever, and catches up when the machine has held it back.
func every(interval time.Duration, work func(n int)) {
	start := time.Now()
	for n := 0; ; n++ {
		time.Sleep(time.Until(start.Add(time.Duration(n) * interval)))
		work(n)
	}
}
