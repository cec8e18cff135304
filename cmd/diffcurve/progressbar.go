package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/diffcurve/diffcurve/solver"
)

// progressBar draws on a terminal, and does nothing anywhere else.
type progressBar struct {
	out     io.Writer
	columns int // 0: no terminal
	frames  int
	drawn   time.Time
}

func newProgressBar(out io.Writer, frames int) *progressBar {
	bar := &progressBar{out: out, frames: frames}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		if bar.columns, _, _ = term.GetSize(int(file.Fd())); bar.columns <= 0 {
			bar.columns = 80
		}
	}
	return bar
}

func (b *progressBar) show(p solver.Progress) {
	const cells, interval = 20, 50 * time.Millisecond
	if b.columns == 0 || time.Since(b.drawn) < interval {
		return
	}
	b.drawn = time.Now()
	line := fmt.Sprintf("[%-*s] %3.0f%%  ", cells, strings.Repeat("=", int(p.Fraction*cells)), 100*p.Fraction)
	if b.frames > 1 {
		line += fmt.Sprintf("%d/%d  ", p.Frame+1, b.frames)
	}
	if p.RMSE > 0 {
		line += fmt.Sprintf("RMSE %.4f  complexity %.1f  ", p.RMSE, p.Complexity)
	}
	b.draw(line + p.Stage)
}

// draw keeps off the last column, since a line that wraps cannot be drawn over.
func (b *progressBar) draw(line string) { say(b.out, "\r%-*.*s\r", b.columns-1, b.columns-1, line) }

func (b *progressBar) clear() {
	if b.columns > 0 {
		b.draw("")
	}
}

func (b *progressBar) finish(f solver.Figures) {
	if b.columns > 0 {
		say(b.out, "%d curves, complexity %.1f, RMSE %.4f in %.1f s (stopped by %s)\n", f.Curves, f.Complexity, f.RMSE, f.Seconds, f.StopReason)
	}
}
