//go:build linux

package systemtest

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

var (
	faultJobs = flag.Int("jobs", 40, "the number of jobs in the fault test")
	drawOnly  = flag.Bool("draw", false, "give the fault test curve documents, which are only drawn, so that a long run is quick")
)

const (
	faultImageSize, faultVariants = 32, 4
	// backlog is how far submissions run ahead, so that every kill finds both the workers and the API busy.
	backlog   = 10
	mostKills = 50
)

func faultInput(variant int) []byte {
	if *drawOnly {
		return Document(faultImageSize + 2*variant)
	}
	return PNG(faultImageSize, variant)
}

// ledger notes every end of a job that anyone was told of, by a listing or by a webhook.
type ledger struct {
	sync.Mutex
	accepted []string
	ends     map[string]map[string]bool
	hooked   map[string]bool
}

func (l *ledger) note(j job.View, byWebhook bool) {
	l.Lock()
	defer l.Unlock()
	if l.ends[j.ID] == nil {
		l.ends[j.ID] = map[string]bool{}
	}
	l.ends[j.ID][fmt.Sprint(j.Status, " at ", j.FinishedAt)] = true
	l.hooked[j.ID] = l.hooked[j.ID] || byWebhook
}

// review lists all jobs and notes those that have ended, and any that had ended before and now has not.
func (l *ledger) review(c *cluster) []job.View {
	l.Lock()
	endedBefore := maps.Clone(l.ends)
	l.Unlock()
	jobs, _ := c.listAll() // it fails while Redis comes back
	for _, j := range jobs {
		if j.Status.Ended() || endedBefore[j.ID] != nil {
			l.note(j, false)
		}
	}
	return jobs
}

func (l *ledger) count() (accepted, ended int) {
	l.Lock()
	defer l.Unlock()
	return len(l.accepted), len(l.ends)
}

func (l *ledger) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	var event struct{ Data job.View }
	if body, err := io.ReadAll(r.Body); err == nil && json.Unmarshal(body, &event) == nil {
		l.note(event.Data, true)
	}
}

// submitAll tries each job until it is accepted, as a careful client does.
func (l *ledger) submitAll(c *cluster, webhook string) {
	for i := 0; i < *faultJobs && jobstore.Pause(c.t.Context(), 5*time.Millisecond); {
		var j job.View
		if accepted, ended := l.count(); accepted-ended < backlog &&
			c.tryJSON(&j, "POST /v1/jobs?webhook_url="+webhook, faultInput(i%faultVariants), fmt.Sprint("Idempotency-Key: ", i)) == nil {
			l.Lock()
			l.accepted = append(l.accepted, j.ID)
			l.Unlock()
			i++
		}
	}
}

func (c *cluster) listAll() (jobs []job.View, err error) {
	for cursor := ""; ; {
		var page struct {
			Jobs []job.View
			Next string `json:"next_cursor"`
		}
		err = c.tryJSON(&page, "GET /v1/jobs?limit=200&cursor="+cursor, nil)
		if jobs, cursor = append(jobs, page.Jobs...), page.Next; err != nil || cursor == "" {
			return jobs, err
		}
	}
}

func TestNoJobIsLostOrDoubledWhileProcessesAreKilled(t *testing.T) {
	t.Parallel()
	inBothModes(t, func(t *testing.T, c *cluster) {
		t.Parallel()
		l := &ledger{ends: map[string]map[string]bool{}, hooked: map[string]bool{}}
		receiver := httptest.NewServer(l)
		defer receiver.Close()
		go l.submitAll(c, receiver.URL)

		victims := []*Process{c.api}
		if c.redis != nil {
			victims = []*Process{c.workers[0], c.api, c.workers[1], c.redis}
		}
		kills, interrupted, killAt := 0, 0, 2
		var reviewed time.Time
		for ended := 0; ended < *faultJobs; {
			var jobs []job.View
			Eventually(t, "another job ends", func() bool {
				if ended >= killAt || time.Since(reviewed) > time.Second { // listing thousands of jobs is slow
					jobs, reviewed = l.review(c), time.Now()
				}
				_, now := l.count()
				return now > ended
			})
			_, ended = l.count()
			// A job that is killed three times fails by design, so one that is on its second try is spared.
			atRisk := len(jobs) == 0 || slices.ContainsFunc(jobs, func(j job.View) bool { return j.Attempts >= 2 && !j.Status.Ended() })
			if ended >= killAt && !atRisk {
				victim := victims[kills%len(victims)]
				victim.Kill()
				victim.Start()
				kills, killAt = kills+1, ended+max(4, *faultJobs/mostKills)
			}
		}

		var jobs []job.View
		Eventually(t, "every webhook is delivered", func() bool {
			jobs = l.review(c)
			accepted, _ := l.count()
			return accepted == *faultJobs && len(jobs) >= accepted &&
				!slices.ContainsFunc(jobs, func(j job.View) bool { return j.Webhook.Status != job.WebhookDelivered })
		})
		for _, j := range jobs {
			interrupted += j.Attempts - 1
		}
		t.Logf("%d jobs, %d kills, %d attempts interrupted", len(jobs), kills, interrupted)
		if len(jobs) != *faultJobs || kills < len(victims) || interrupted == 0 {
			t.Errorf("want %d jobs, a kill of each process, and an interrupted attempt", *faultJobs)
		}
		l.Lock()
		defer l.Unlock()
		c.checkEachEndedOnceAndWhole(l)
		c.checkNoStrayFiles(l.accepted)
	}, "DIFFCURVE_ALLOW_PRIVATE_WEBHOOKS=true", "DIFFCURVE_CONCURRENCY=2")
}

func (c *cluster) checkEachEndedOnceAndWhole(l *ledger) {
	var logs string
	for _, p := range c.runners() {
		logs += string(testenv.Read(c.t, p.Log))
	}
	var want []map[string][]byte
	for variant := range faultVariants {
		result, err := solver.Convert(c.t.Context(), solver.Input{Frames: [][]byte{faultInput(variant)}}, solver.DefaultOptions(), nil)
		Must(c.t, err)
		errorMap, err := result.Frames[0].ErrorPNG()
		Must(c.t, err)
		want = append(want, map[string][]byte{job.ResultSVG: result.Frames[0].SVG, job.CurvesJSON: result.Frames[0].Document.JSON(), job.ErrorPNG: errorMap})
	}
	for i, id := range l.accepted {
		if logged := strings.Count(logs, `"job succeeded","job_id":"`+id); len(l.ends[id]) != 1 || !l.hooked[id] || logged > 1 {
			c.t.Errorf("job %s was seen as %v and logged its success %d times; webhook: %v", id, l.ends[id], logged, l.hooked[id])
		}
		for name, data := range want[i%faultVariants] {
			if got, err := c.try("GET /v1/jobs/"+id+"/"+name, nil); err != nil || !bytes.Equal(got, data) {
				c.t.Errorf("%s of job %s is not what the library makes (%v)", name, id, err)
			}
		}
	}
}

func (c *cluster) checkNoStrayFiles(ids []string) {
	perJob, own := 4, 1 // the upload and three results; the secret
	if c.redis == nil {
		perJob, own = 5, 2 // and the record; and the lock
	}
	defer func() {
		if c.t.Failed() {
			c.t.Log(FilesUnder(c.folder))
		}
	}()
	Eventually(c.t, "only the jobs' own files are left", func() bool { return len(FilesUnder(c.folder)) == perJob*len(ids)+own })
	for _, id := range ids {
		_, err := c.try("DELETE /v1/jobs/"+id, nil)
		Must(c.t, err)
	}
	if left := FilesUnder(c.folder); len(left) != own {
		c.t.Errorf("with every job deleted, these are left: %v", left)
	}
}
