//go:build go1.25

package main

import (
	"os"
	"runtime/trace"
	"time"
)

func init() {
	startFlight = func(keep time.Duration) func(*os.File) {
		recorder := trace.NewFlightRecorder(trace.FlightRecorderConfig{MinAge: keep})
		check(recorder.Start())
		return func(file *os.File) {
			_, err := recorder.WriteTo(file)
			check(err)
		}
	}
}
