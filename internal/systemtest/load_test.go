//go:build linux

package systemtest

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

// Each benchmark is one fixed scenario, to be run with -benchtime 1x.

func report(b *testing.B, value float64, unit string) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(value, unit)
}

func reportTimes(b *testing.B, times []time.Duration) {
	slices.Sort(times)
	report(b, times[len(times)/2].Seconds()*1000, "median-ms")
	report(b, times[len(times)*99/100].Seconds()*1000, "p99-ms")
}

func reportPeakMemory(b *testing.B, p *Process) {
	_, rest, _ := strings.Cut(string(testenv.Read(b, fmt.Sprintf("/proc/%d/status", p.PID()))), "VmHWM:")
	var kilobytes float64
	_, err := fmt.Sscan(rest, &kilobytes)
	Must(b, err)
	report(b, kilobytes/1024, "api-peak-MB")
}

// atRate starts n requests on a fixed schedule, and times each from when it was due, so that a slow
// answer cannot hide the wait of those behind it.
func atRate(b *testing.B, n int, interval time.Duration, request func() error) []time.Duration {
	times, began := make([]time.Duration, n), time.Now()
	var requests sync.WaitGroup
	for i := range n {
		due := began.Add(time.Duration(i) * interval)
		time.Sleep(time.Until(due))
		requests.Go(func() {
			if err := request(); err != nil {
				b.Error(err)
			}
			times[i] = time.Since(due)
		})
	}
	requests.Wait()
	return times
}

func (c *cluster) requester(line string, body []byte) func() error {
	return func() error {
		_, err := c.try(line, body)
		return err
	}
}

// withoutWorkers runs a benchmark on an API alone, in each mode.
func withoutWorkers(b *testing.B, run func(*testing.B, *cluster)) {
	b.Run("embedded", func(b *testing.B) { run(b, startEmbedded(b, "DIFFCURVE_NO_WORKER=true")) })
	b.Run("redis", func(b *testing.B) { run(b, startShared(b, 0)) })
}

func Benchmark200SubmissionsASecond(b *testing.B) {
	withoutWorkers(b, func(b *testing.B, c *cluster) {
		reportTimes(b, atRate(b, 1000, 5*time.Millisecond, c.requester("POST /v1/jobs", noise(185))))
		report(b, cpuTime(b, []*Process{c.api}).Seconds(), "api-CPU-ms-each")
	})
}

// Here the jobs are also run, so that the workers want every CPU all the while.
func Benchmark200SubmissionsASecondBesideWorkers(b *testing.B) {
	inBothModes(b, func(b *testing.B, c *cluster) {
		reportTimes(b, atRate(b, 1000, 5*time.Millisecond, c.requester("POST /v1/jobs", noise(185))))
	})
}

func Benchmark100UploadsOf20MB(b *testing.B) {
	withoutWorkers(b, func(b *testing.B, c *cluster) {
		times := atRate(b, 100, 0, c.requester("POST /v1/jobs", noise(2644)))
		report(b, slices.Max(times).Seconds(), "seconds")
		reportPeakMemory(b, c.api)
	})
}

// Benchmark1000Streams follows 1,000 jobs, cancels each, and times how soon its stream is told.
func Benchmark1000Streams(b *testing.B) {
	withoutWorkers(b, func(b *testing.B, c *cluster) {
		type followed struct {
			path  string
			lines *bufio.Scanner
		}
		streams := make(chan followed, 1000)
		for range cap(streams) {
			j := c.job("POST /v1/jobs", PNG(8, 0))
			request, err := http.NewRequestWithContext(b.Context(), http.MethodGet, "http://"+c.api.Address+j.Links["events"], nil)
			Must(b, err)
			response, err := client.Do(request) // the benchmark's context closes it
			Must(b, err)
			streams <- followed{j.Links["self"], bufio.NewScanner(response.Body)}
		}
		report(b, float64(len(streams)), "streams")
		reportTimes(b, atRate(b, len(streams), 5*time.Millisecond, func() error {
			stream := <-streams
			_, err := c.try("POST "+stream.path+"/cancel", nil)
			for err == nil && stream.lines.Text() != "event: done" {
				if !stream.lines.Scan() {
					err = fmt.Errorf("a stream ended early: %v", stream.lines.Err())
				}
			}
			return err
		}))
		reportPeakMemory(b, c.api)
	})
}

func BenchmarkStatusWhileWorkersAreBusy(b *testing.B) {
	inBothModes(b, func(b *testing.B, c *cluster) {
		var j job.View
		for range len(c.runners()) * runtime.GOMAXPROCS(0) {
			j = c.startLongJob()
		}
		reportTimes(b, atRate(b, 500, 10*time.Millisecond, c.requester("GET "+j.Links["self"], nil)))
	})
}

// BenchmarkOverheadOfAnIdleService is the time from submission to answer, less the solver's own.
func BenchmarkOverheadOfAnIdleService(b *testing.B) {
	inBothModes(b, func(b *testing.B, c *cluster) {
		times := make([]time.Duration, 30)
		for i := range times {
			time.Sleep(time.Duration(100+3*i) * time.Millisecond) // so as to meet every phase of the workers' polling
			began := time.Now()
			j := c.job("POST /v1/jobs", PNG(32, i), "Prefer: wait=60")
			times[i] = time.Since(began) - time.Duration(j.Result.Seconds*float64(time.Second))
		}
		reportTimes(b, times)
	})
}

func BenchmarkTwoWorkersAgainstOne(b *testing.B) {
	const jobs = 24
	picture := noise(128)
	// solving is the share of the workers' time that went to the solver, and not to the queue or storage.
	throughput := func(workers int) (perSecond, solving float64) {
		var solved atomic.Int64
		c := startShared(b, workers, "GOMAXPROCS=1")
		times := atRate(b, jobs, 0, func() error {
			var j job.View
			err := c.tryJSON(&j, "POST /v1/jobs?tolerance=0&max_complexity=10", picture, "Prefer: wait=300")
			if err != nil || j.Status != job.Succeeded {
				return fmt.Errorf("a job is %q (%v)", j.Status, err)
			}
			solved.Add(int64(j.Result.Seconds * float64(time.Second)))
			return nil
		})
		for _, p := range append(c.workers, c.api, c.redis) {
			p.Kill()
		}
		took := slices.Max(times).Seconds()
		return jobs / took, time.Duration(solved.Load()).Seconds() / float64(workers) / took
	}
	one, _ := throughput(1)
	two, solving := throughput(2)
	report(b, solving, "solving-share-of-two")
	report(b, one, "jobs/s-of-one")
	report(b, two/one, "ratio")
}

func BenchmarkCancel(b *testing.B) {
	inBothModes(b, func(b *testing.B, c *cluster) {
		var longest time.Duration
		for i := range 8 {
			j := c.startLongJob()
			time.Sleep(time.Duration(i) * 170 * time.Millisecond) // so as to meet several stages
			began := time.Now()
			c.job("POST "+j.Links["self"]+"/cancel", nil)
			Eventually(b, "the worker is free", func() bool { return c.busyWorkers() == 0 })
			longest = max(longest, time.Since(began))
		}
		report(b, longest.Seconds()*1000, "longest-ms")
	})
}

func BenchmarkRecoveryFromAKilledWorker(b *testing.B) {
	c := startShared(b, 1)
	j := c.startLongJob()
	c.workers[0].Kill()
	began := time.Now()
	c.workers[0].Start()
	c.awaitThat(j, "it runs again", func(j job.View) bool { return j.Attempts == 2 })
	report(b, time.Since(began).Seconds(), "seconds")
}

// BenchmarkAnotherKeyBehindAFlood times how soon a job starts while 1,000 small ones of another key wait.
func BenchmarkAnotherKeyBehindAFlood(b *testing.B) {
	const flood, other = "Authorization: Bearer flood", "Authorization: Bearer other"
	inBothModes(b, func(b *testing.B, c *cluster) {
		var longest time.Duration
		for i := range 20 {
			for c.metric(c.api, "diffcurve_queue_depth") < 1000 {
				atRate(b, 50, 0, func() error { _, err := c.try("POST /v1/jobs", noise(48), flood); return err })
			}
			j := c.job("POST /v1/jobs", PNG(16, i), other, "Prefer: wait=60")
			longest = max(longest, j.StartedAt.Sub(j.CreatedAt))
		}
		report(b, longest.Seconds()*1000, "longest-ms")
	}, "DIFFCURVE_API_KEYS=flood,other")
}

// looseCurves returns 250 short curves of random colours, one in each cell of a grid. The mesh is
// refined at each free end, so this is harder to draw than a fitted picture.
func looseCurves() []byte {
	const curves, columns, cell = 250, 16, 32
	random := rand.New(rand.NewPCG(1, 1))
	stops := func() string {
		return fmt.Sprintf("[[0, %d, %d, 90], [1, 120, %d, %d]]", random.IntN(256), random.IntN(256), random.IntN(256), random.IntN(256))
	}
	var list []string
	for i := range curves {
		x, y := i%columns*cell, i/columns*cell
		list = append(list, fmt.Sprintf(`{"points": [[%d, %d], [%d, %d], [%d, %d], [%d, %d]], "left": %s, "right": %s}`,
			x+2, y+random.IntN(cell), x+10, y+random.IntN(cell), x+22, y+random.IntN(cell), x+30, y+random.IntN(cell), stops(), stops()))
	}
	return fmt.Appendf(nil, `{"format": "diffusion-curves", "version": 1, "width": 512, "height": 512, "curves": [%s]}`, strings.Join(list, ","))
}

// BenchmarkRender times /v1/render at 512 px. knot.json holds 248 curves fitted to samples/knot.png.
func BenchmarkRender(b *testing.B) {
	fitted := testenv.Read(b, "testdata/knot.json")
	inBothModes(b, func(b *testing.B, c *cluster) {
		measure := func(name string, document []byte, accept string) {
			b.Run(name, func(b *testing.B) {
				times, before := make([]time.Duration, 9), cpuTime(b, []*Process{c.api})
				for i := range times {
					began := time.Now()
					_, err := c.try("POST /v1/render?width=512", document, "Accept: "+accept)
					Must(b, err)
					times[i] = time.Since(began)
				}
				reportTimes(b, times)
				if strings.HasPrefix(name, "idle") {
					report(b, (cpuTime(b, []*Process{c.api})-before).Seconds()*1000/float64(len(times)), "CPU-ms")
				}
			})
		}
		measureAll := func(state string) {
			measure(state+"/fitted-png", fitted, "image/png")
			measure(state+"/fitted-svg", fitted, "image/svg+xml")
			measure(state+"/loose-png", looseCurves(), "image/png")
		}
		measureAll("idle")
		for range len(c.runners()) * runtime.GOMAXPROCS(0) {
			c.startLongJob()
		}
		measureAll("busy")
	})
}
