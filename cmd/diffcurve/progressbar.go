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
	var words string
	if b.frames > 1 {
		words = fmt.Sprintf("%d/%d  ", p.Frame+1, b.frames)
	}
	if p.RMSE > 0 {
		words += fmt.Sprintf("RMSE %.4f  complexity %.1f  ", p.RMSE, p.Complexity)
	}
	b.fill(p.Fraction, words+p.Stage)
}

func (b *progressBar) fill(fraction float64, words string) {
	const cells, interval = 20, 50 * time.Millisecond
	if b.columns == 0 || time.Since(b.drawn) < interval {
		return
	}
	b.drawn = time.Now()
	b.draw(fmt.Sprintf("[%-*s] %3.0f%%  %s", cells, strings.Repeat("=", int(fraction*cells)), 100*fraction, words))
}

// interject prints a line where the bar was. The bar comes back below it.
func (b *progressBar) interject(line string) {
	b.clear()
	say(b.out, "%s\n", printable(line))
	b.drawn = time.Time{}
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
