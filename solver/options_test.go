package solver_test

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

func TestBadOptionsAreRefusedByName(t *testing.T) {
	for _, setting := range []string{
		"tolerance=-1", "tolerance=NaN", "tolerance=0,01", "max_complexity=Inf", "max_complexity=", "max_size=15", "max_size=512.5",
		"optimize=maybe", "coloring=best", "colouring=fitted",
	} {
		o := solver.DefaultOptions()
		name, value, _ := strings.Cut(setting, "=")
		if wantInputError(t, o.Set(name, value), solver.Invalid, name); o != solver.DefaultOptions() {
			t.Errorf("%s changed the options", setting)
		}
	}
	o := solver.DefaultOptions()
	o.TimeLimit = math.NaN()
	wantInputError(t, o.Validate(), solver.Invalid, "time_limit")
}

func TestSpecsCoverEveryOptionUnderItsJSONName(t *testing.T) {
	o := solver.Options{AutoComplexity: true, AutoSize: true}
	var members map[string]any
	if data, err := json.Marshal(solver.DefaultOptions()); err != nil || json.Unmarshal(data, &members) != nil {
		t.Fatal(err)
	}
	for _, spec := range solver.OptionSpecs() {
		if err := o.Set(spec.Name, spec.Default); err != nil || fmt.Sprint(members[spec.Name]) != spec.Default {
			t.Errorf("%s is %v in JSON and %s in its spec: %v", spec.Name, members[spec.Name], spec.Default, err)
		}
	}
	// To set a budget or a size, even to its default, is to give one.
	if o.AutoComplexity || o.AutoSize {
		t.Error("a given budget or size is still automatic")
	}
	if o.AutoComplexity, o.AutoSize = true, true; o != solver.DefaultOptions() || len(members) != len(solver.OptionSpecs()) {
		t.Errorf("the specs give %+v", o)
	}
}

func TestTheManualListsTheOptionsAsTheyAre(t *testing.T) {
	rows := regexp.MustCompile("(?m)^\\| `.*").FindAllString(string(testenv.Read(t, "../docs/options.md")), -1)
	for i, spec := range solver.OptionSpecs() {
		values := fmt.Sprintf("%g to %g", spec.Min, spec.Max)
		switch spec.Type {
		case "boolean":
			values = "`true`, `false`"
		case "string":
			values = "`" + strings.Join(spec.Choices, "`, `") + "`"
		}
		if want := fmt.Sprintf("| `%s` | `%s` | %s | %s |", spec.Name, spec.Default, values, spec.Summary); i >= len(rows) || rows[i] != want {
			t.Errorf("row %d of docs/options.md should be\n%s", i+1, want)
		}
	}
}

func TestOptionsAreReadAsFormsAndSpreadsheetsSpellThem(t *testing.T) {
	o := solver.DefaultOptions()
	for text, want := range map[string]bool{"on": true, "Yes": true, "TRUE": true, "1": true, "off": false, "no": false, "False": false, "0": false} {
		if o.Reuse = !want; o.Set("reuse", text) != nil || o.Reuse != want {
			t.Errorf("%q is not read as %v", text, want)
		}
	}
	for _, text := range []string{"256", "256.0", " 256.00 ", "2.56e2"} {
		if o.MaxSize = 0; o.Set("max_size", text) != nil || o.MaxSize != 256 {
			t.Errorf("%q is read as %d", text, o.MaxSize)
		}
	}
	for _, text := range []string{"NaN", "Inf", "4294967552"} {
		wantInputError(t, o.Set("max_size", text), solver.Invalid, "whole number")
	}
}
