package main

import (
	"fmt"
	"net/http"
	"runtime"
	"runtime/metrics"
)

// The runtime's figures, under client_golang's names.
func writeMetrics(w http.ResponseWriter, _ *http.Request) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	for name, value := range map[string]uint64{
		"go_memstats_heap_alloc_bytes":    stats.HeapAlloc,
		"go_memstats_heap_inuse_bytes":    stats.HeapInuse,
		"go_memstats_heap_idle_bytes":     stats.HeapIdle,
		"go_memstats_heap_released_bytes": stats.HeapReleased,
		"go_memstats_heap_sys_bytes":      stats.HeapSys,
		"go_memstats_next_gc_bytes":       stats.NextGC,
		"go_memstats_stack_sys_bytes":     stats.StackSys,
		"go_memstats_sys_bytes":           stats.Sys,
		"go_memstats_alloc_bytes_total":   stats.TotalAlloc,
		"go_gc_duration_seconds_count":    uint64(stats.NumGC),
		"go_goroutines":                   uint64(runtime.NumGoroutine()),
		"go_gc_gogc_percent":              figure("/gc/gogc:percent"),
		"go_gc_gomemlimit_bytes":          figure("/gc/gomemlimit:bytes"),
		"go_gc_heap_live_bytes":           figure("/gc/heap/live:bytes"),
		"go_gc_scan_stack_bytes":          figure("/gc/scan/stack:bytes"),
	} {
		fmt.Fprintln(w, name, value)
	}
}

func figure(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
