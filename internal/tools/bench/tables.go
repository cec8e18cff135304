package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/internal/enlarged"
)

type column struct {
	title, format string
	value         func(*sample) float64
}

var (
	accuracy = []column{
		{"RMSE", "%.4f", func(s *sample) float64 { return s.ours.RMSE }},
		{"Complexity", "%.1f", func(s *sample) float64 { return s.ours.Complexity }},
		{"RMSE, optimize=false", "%.4f", func(s *sample) float64 { return s.edges.RMSE }},
		{"Complexity, optimize=false", "%.1f", func(s *sample) float64 { return s.edges.Complexity }},
		{"RMSE ÷ edges_sampled", "%.2f", func(s *sample) float64 { return s.ours.RMSE / s.baseline["edges_sampled"] }},
		{"RMSE ÷ edges_fitted", "%.2f", func(s *sample) float64 { return s.ours.RMSE / s.baseline["edges_fitted"] }},
		{"RMSE ÷ study", "%.2f", func(s *sample) float64 { return s.ours.RMSE / s.baseline["study"] }},
		{"RMSE ÷ rmse", "%.2f", func(s *sample) float64 { return s.ours.RMSE / s.baseline["rmse"] }},
		{"SVG RMSE", "%.4f", func(s *sample) float64 { return s.ours.svgRMSE }},
		{"VTracer RMSE", "%.4f", func(s *sample) float64 { return s.vtracer.svgRMSE }},
	}
	size = []column{
		{"Curves", "%.0f", func(s *sample) float64 { return s.ours.Curves }},
		{"Segments", "%.0f", func(s *sample) float64 { return s.segments }},
		{"JSON, gzip KB", "%.1f", func(s *sample) float64 { return s.jsonGzip }},
		{"SVG, gzip KB", "%.1f", func(s *sample) float64 { return s.ours.svgGzip }},
		{"VTracer, gzip KB", "%.1f", func(s *sample) float64 { return s.vtracer.svgGzip }},
		{"SVG ÷ vtracer_gzip_bytes", "%.2f", func(s *sample) float64 { return 1e3 * s.ours.svgGzip / s.baseline["vtracer_gzip_bytes"] }},
	}
	cost = []column{
		{"Seconds", "%.2f", func(s *sample) float64 { return s.ours.seconds }},
		{"Peak MB", "%.0f", func(s *sample) float64 { return s.ours.megabytes }},
		{"Seconds, optimize=false", "%.2f", func(s *sample) float64 { return s.edges.seconds }},
		{"Seconds, one core", "%.2f", func(s *sample) float64 { return s.oneCore.seconds }},
		{"One core ÷ all", "%.2f", func(s *sample) float64 { return s.oneCore.seconds / s.ours.seconds }},
		{"Processor time, all ÷ one core", "%.2f", func(s *sample) float64 { return s.ours.processor / s.oneCore.processor }},
		{"Serial share", "%.2f", (*sample).serialShare},
		{"Implied speed-up, 8 cores", "%.1f", func(s *sample) float64 { return amdahl(s.serialShare(), 8) }},
		{"32 cores", "%.1f", func(s *sample) float64 { return amdahl(s.serialShare(), 32) }},
		{"Time ÷ the other build", "%.2f", func(s *sample) float64 { return s.ours.seconds / s.other.seconds }},
		{"VTracer seconds", "%.3f", func(s *sample) float64 { return s.vtracer.seconds }},
		{"Time ÷ VTracer", "%.1f", func(s *sample) float64 { return s.ours.seconds / s.vtracer.seconds }},
	}
)

// serialShare is Karp and Flatt's: the share of the work that would explain the speed-up if it ran on one core.
func (s *sample) serialShare() float64 {
	cores := float64(runtime.GOMAXPROCS(0))
	return (s.ours.seconds/s.oneCore.seconds - 1/cores) / (1 - 1/cores)
}

func amdahl(serial, cores float64) float64 { return 1 / (serial + (1-serial)/cores) }

// enlargedTable ends on geometric means, but for the shares, which are often zero.
func enlargedTable(title string, samples []*sample, of func(*sample) run) string {
	text := "\n| " + title + " | RMSE | Lost % | False % | Stains % | Shapes |\n|---|---:|---:|---:|---:|---:|\n"
	row := func(name string, r run) {
		e := r.enlarged
		text += fmt.Sprintf("| %s | %.4f | %.2f | %.2f | %.2f | %.0f |\n", name, e.RMSE, 100*e.Lost, 100*e.False, 100*e.Stains, r.shapes)
	}
	var runs []run
	for _, s := range samples {
		if r := of(s); s.truth != "" && r.svg != "" {
			row(s.name, r)
			runs = append(runs, r)
		}
	}
	if len(runs) == 0 {
		return ""
	}
	row("**Mean**", meanRun(runs))
	return text
}

// meanRun holds the plain means of the shares, and the geometric means of the SVG's other figures.
func meanRun(runs []run) run {
	mean, share := run{svgRMSE: 1, svgGzip: 1, shapes: 1, seconds: 1, enlarged: enlarged.Score{RMSE: 1}}, 1/float64(len(runs))
	for _, r := range runs {
		mean.svgRMSE *= math.Pow(r.svgRMSE, share)
		mean.svgGzip *= math.Pow(r.svgGzip, share)
		mean.shapes *= math.Pow(r.shapes, share)
		mean.seconds *= math.Pow(r.seconds, share)
		mean.enlarged.RMSE *= math.Pow(r.enlarged.RMSE, share)
		mean.enlarged.Lost += share * r.enlarged.Lost
		mean.enlarged.False += share * r.enlarged.False
		mean.enlarged.Stains += share * r.enlarged.Stains
	}
	return mean
}

func (c *config) tables(samples []*sample) string {
	scorer := "as diffcurve reports them"
	if c.oracle != "" {
		scorer = "by the independent scorer"
	}
	return fmt.Sprintf("%s/%s, %d cores. RMSE and complexity are %s; SVGs are drawn by librsvg.\n\n%s\n%s\n%s",
		runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), scorer, table(samples, accuracy), table(samples, size), table(samples, cost)) +
		enlargedTable("Enlarged", samples, func(s *sample) run { return s.ours }) +
		enlargedTable("The other build, enlarged", samples, func(s *sample) run { return s.other }) +
		enlargedTable("VTracer, enlarged", samples, func(s *sample) run { return s.vtracer })
}

// table leaves out the columns that were not measured, and ends on the geometric means of the rest.
func table(samples []*sample, columns []column) string {
	rows := [][]string{{"Image"}, {"---"}}
	for _, s := range samples {
		rows = append(rows, []string{s.name})
	}
	rows = append(rows, []string{"**Geometric mean**"})
	for _, col := range columns {
		cells, logSum, n := []string{col.title, "---:"}, 0.0, 0.0
		for _, s := range samples {
			cell := ""
			if v := col.value(s); v > 0 && !math.IsInf(v, 1) {
				cell, logSum, n = fmt.Sprintf(col.format, v), logSum+math.Log(v), n+1
			}
			cells = append(cells, cell)
		}
		if n > 0 {
			for i, cell := range append(cells, fmt.Sprintf(col.format, math.Exp(logSum/n))) {
				rows[i] = append(rows[i], fmt.Sprintf("%*s", max(6, len([]rune(col.title))), cell))
			}
		}
	}
	width := len(slices.MaxFunc(rows, func(a, b []string) int { return len(a[0]) - len(b[0]) })[0])
	var text strings.Builder
	for _, row := range rows {
		row[0] = fmt.Sprintf("%-*s", width, row[0])
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return text.String()
}
