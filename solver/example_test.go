package solver_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/diffcurve/diffcurve/solver"
)

func ExampleConvert() {
	file := []byte(`<svg xmlns="http://www.w3.org/2000/svg" width="80" height="60"><circle cx="40" cy="30" r="20" fill="tomato"/></svg>`)

	options := solver.DefaultOptions()
	options.MaxComplexity = 10
	result, err := solver.Convert(context.Background(), solver.Input{Frames: [][]byte{file}}, options, nil)
	if err != nil {
		log.Fatal(err)
	}
	frame := result.Frames[0] // frame.SVG is the picture, and frame.Document the curves
	fmt.Printf("%g × %g, complexity %.1f\n", frame.Width, frame.Height, frame.Complexity)
	// Output: 80 × 60, complexity 1.6
}

func ExampleCheck() {
	err := solver.Check(solver.Input{Frames: [][]byte{[]byte("%PDF-1.7")}}, solver.DefaultOptions())
	if refusal, ok := errors.AsType[*solver.InputError](err); ok {
		fmt.Printf("%s: %s\n", refusal.Kind, refusal.Detail)
	}
	// Output: unsupported: PDF or Illustrator files are not read: export the picture as PNG
}

func ExampleReadDocument() {
	doc, err := solver.ReadDocument([]byte(`{
		"format": "diffusion-curves", "version": 1, "width": 100, "height": 50,
		"curves": [{"points": [[10, 25], [40, 5], [60, 45], [90, 25]], "left": [[0, 255, 200, 0]], "right": [[0, 0, 60, 160]]}]}`))
	if err != nil {
		log.Fatal(err)
	}
	png, err := doc.PNG(context.Background(), 400)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", png[1:4])
	// Output: PNG
}

func ExampleOptions_Set() {
	options := solver.DefaultOptions()
	fmt.Println(options.Set("max_size", "2048"), options.MaxSize)
	fmt.Println(options.Set("blur", "yes"))
	// Output:
	// <nil> 2048
	// option blur must be one of auto, on, off, not "yes"
}
