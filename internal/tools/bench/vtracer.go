package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
)

const vtracerPackage = "@neplex/vectorizer@0.1.0"

// vtracerSettings are speckle size, colour precision and layer difference: VTracer's default, its
// photo preset, and three ever finer ones.
var vtracerSettings = [][3]int{{4, 6, 16}, {10, 8, 48}, {4, 8, 16}, {2, 8, 12}, {2, 8, 8}}

// vtracerScript prints the seconds of the call alone: Node's start is not held against VTracer.
const vtracerScript = `
const fs = require("fs"), { vectorizeSync } = require("@neplex/vectorizer");
const [input, out, ...numbers] = process.argv.slice(1);
const [filterSpeckle, colorPrecision, layerDifference, repeat] = numbers.map(Number);
let seconds = Infinity;
for (let i = 0; i < repeat; i++) {
  const start = performance.now();
  fs.writeFileSync(out, vectorizeSync(fs.readFileSync(input), { colorMode: 0, hierarchical: 0, mode: 2, filterSpeckle,
    colorPrecision, layerDifference, cornerThreshold: 60, lengthThreshold: 4, maxIterations: 10, spliceThreshold: 45, pathPrecision: 2 }));
  seconds = Math.min(seconds, (performance.now() - start) / 1000);
}
console.log(seconds);`

func (c *config) installVTracer() error {
	if _, err := os.Stat(filepath.Join(c.out, "node_modules", "@neplex", "vectorizer")); err == nil {
		return nil
	}
	_, err := output(exec.Command("npm", "install", "--no-save", "--no-audit", "--no-fund", "--prefix", c.out, vtracerPackage))
	return err
}

// trace keeps the first of VTracer's settings that is within 2% of its most accurate. A finer one would
// flatter us, by being slower and larger for nothing.
func (c *config) trace(s *sample) error {
	if !c.vtracer || s.reference == "" {
		return nil
	}
	input, err := filepath.Abs(s.reference)
	if err != nil {
		return err
	}
	runs, best := make([]run, len(vtracerSettings)), 1.0
	for i, setting := range vtracerSettings {
		runs[i].svg = c.file(s, fmt.Sprintf(".vtracer-%d.svg", i))
		cmd := exec.Command("node", "-e", vtracerScript, input, runs[i].svg,
			strconv.Itoa(setting[0]), strconv.Itoa(setting[1]), strconv.Itoa(setting[2]), strconv.Itoa(max(1, c.repeat)))
		cmd.Dir = c.out
		seconds, err := output(cmd)
		if err != nil {
			return err
		}
		if err := json.Unmarshal(seconds, &runs[i].seconds); err != nil {
			return err
		}
		if err := runs[i].scoreSVG(s.reference); err != nil {
			return err
		}
		best = min(best, runs[i].svgRMSE)
	}
	for _, s.vtracer = range runs {
		if s.vtracer.svgRMSE <= 1.02*best {
			break
		}
	}
	return nil
}
