// Command libraries is a leaklab whose scenarios misuse real libraries. See ../README.md.
package main

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	_ "net/http/pprof"
	"os"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"leaklab/lab"
	_ "leaklab/libraries/scenarios"
)

// maxSteps keeps a forgotten process small: no scenario holds 1 GiB or 1,000 files by then.
const maxSteps = 100

var (
	list  = flag.Bool("list", false, "print the scenarios and their truth as JSON, and exit")
	name  = flag.String("scenario", "", "the scenario to run")
	fixed = flag.Bool("fixed", false, "run it with its leak fixed")
	seed  = flag.Uint64("seed", 1, "seed of the load")
	tick  = flag.Duration("tick", time.Second, "time between steps; 0 steps only on POST /lab/step")
	port  = flag.Int("port", 0, "port on 127.0.0.1; 0 picks a free one")
)

func main() {
	parent := os.Getppid()
	log.SetFlags(0)
	flag.Parse()
	if *list {
		lab.Must(json.NewEncoder(os.Stdout).Encode(lab.All()))
		return
	}
	scenario, found := lab.Find(*name)
	if !found {
		log.Fatalf("no scenario is named %q; see -list", *name)
	}
	step := stepper(scenario)
	step()
	if *tick > 0 {
		go func() {
			for step() {
				time.Sleep(*tick)
			}
		}()
	}
	http.Handle("/metrics", promhttp.Handler())
	http.HandleFunc("POST /lab/step", func(w http.ResponseWriter, r *http.Request) {
		count, _ := strconv.Atoi(cmp.Or(r.FormValue("n"), "1"))
		for range count {
			if !step() {
				http.Error(w, "the scenario has reached its ceiling", http.StatusInsufficientStorage)
				return
			}
		}
	})
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", *port))
	lab.Must(err)
	go http.Serve(listener, nil)
	fmt.Printf("http://%s\n", listener.Addr())
	for os.Getppid() == parent {
		time.Sleep(200 * time.Millisecond)
	}
}

// stepper returns a function that does a minute's work, and reports whether there was room to.
func stepper(scenario lab.Scenario) func() bool {
	var mutex sync.Mutex
	env := lab.NewEnv(scenario.Name, *seed, 1, *fixed)
	work := scenario.Start(env)
	return func() bool {
		mutex.Lock()
		defer mutex.Unlock()
		if env.Step >= maxSteps {
			return false
		}
		work()
		env.Step++
		lab.Settle()
		// A heap profile shows the last collection, and a real minute holds at least one.
		runtime.GC()
		return true
	}
}
