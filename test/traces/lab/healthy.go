package main

import (
	"runtime"
	"sync"
	"time"
)

// pull uses coroutines, which Go 1.22 lacks.
var pull = func() {}

var garbage []byte

func init() {
	scenarios["churn"] = func() { every(20*time.Millisecond, func(int) { fanOut(4) }) }
	scenarios["flood"] = func() {
		for {
			fanOut(64)
		}
	}
	scenarios["garbage"] = func() { every(20*time.Millisecond, func(int) { garbage = make([]byte, 1<<18) }) }
	scenarios["timers"] = func() { every(50*time.Millisecond, func(int) { time.AfterFunc(0, runtime.Gosched) }) }
	scenarios["pull"] = func() { pull() }
	scenarios["resident"] = resident
	scenarios["pool"] = func() { startPool(200, 0) }
	scenarios["slow-pool"] = func() { startPool(100, *length/150) }
	scenarios["growing-pool"] = growingPool
	scenarios["young"] = young
	scenarios["long-polls"] = longPolls
	scenarios["rising-load"] = risingLoad
	scenarios["batch"] = batch
	scenarios["late-burst"] = lateBurst
}

func fanOut(count int) {
	var group sync.WaitGroup
	group.Add(count)
	for i := 0; i < count; i++ {
		go group.Done()
	}
	group.Wait()
}

// These are there before the trace, and idle throughout.
func resident() {
	jobs := make(chan int)
	for i := 0; i < 150; i++ {
		go func() {
			<-jobs
		}()
	}
}

// A pool starts up during the trace, and gets no work.
func startPool(size int, pause time.Duration) {
	<-began
	start, jobs := time.Now(), make(chan int)
	for i := 0; i < size; i++ {
		time.Sleep(time.Until(start.Add(time.Duration(i) * pause)))
		go func() {
			for range jobs {
			}
		}()
	}
}

// A pool is still growing when the trace ends, and its workers get work.
func growingPool() {
	<-began
	jobs := make(chan int)
	every(10*time.Millisecond, func(n int) {
		if n%3 == 0 {
			go func() {
				for range jobs {
				}
			}()
		}
		jobs <- n
	})
}

// Load begins with the trace, and each request takes most of its length.
func young() {
	<-began
	every(15*time.Millisecond, func(int) {
		go func() {
			<-time.After(*length * 3 / 4)
		}()
	})
}

// Each outlives the trace, so none is seen both to start and to end. Earlier ones end as fast.
func longPolls() {
	every(60*time.Millisecond, func(int) {
		go func() {
			<-time.After(*length + *length/10)
		}()
	})
}

// More and more requests are in flight, and each ends soon.
func risingLoad() {
	<-began
	every(100*time.Millisecond, func(n int) {
		for i := 0; i < n; i++ {
			go func() {
				time.Sleep(*length / 5)
			}()
		}
	})
}

// A batch queues for a semaphore, and is not through when the trace ends.
func batch() {
	<-began
	slots := make(chan bool, 1)
	for i := 0; i < 300; i++ {
		go func() {
			slots <- true
			time.Sleep(*length / 60)
			<-slots
		}()
	}
}

// Senders that have only just begun to wait.
func lateBurst() {
	<-began
	time.Sleep(*length - *length/15)
	results := make(chan int)
	for i := 0; i < 200; i++ {
		go func() {
			results <- 1
		}()
	}
	time.Sleep(*length)
	for range results {
	}
}
