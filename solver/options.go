package solver

import (
	"slices"
	"strconv"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fit"
)

// Options say how closely, and by which method, curves are fitted. Start from [DefaultOptions]:
// the zero value is not valid. [OptionSpecs] gives the range of each.
type Options struct {
	// Tolerance is the RMSE at which no more curves are added. 0 spends all of MaxComplexity.
	Tolerance float64 `json:"tolerance"`
	// MaxComplexity is the most curve length that the result may have, in longest sides.
	MaxComplexity float64 `json:"max_complexity"`
	// Regularization is the price of curve length: more gives shorter, smoother curves.
	Regularization float64 `json:"regularization"`
	// EdgeThreshold is the Canny threshold. 0 chooses it from the image.
	EdgeThreshold float64 `json:"edge_threshold"`
	// Optimize places curves in smooth shading. Without it there are boundary curves only.
	Optimize bool `json:"optimize"`
	// Coloring is "fitted" or "sampled".
	Coloring string `json:"coloring"`
	// Blur is "auto", "on" or "off".
	Blur string `json:"blur"`
	// Domain is "color" or "gradient".
	Domain string `json:"domain"`
	// MaxSize is the longest side, in pixels, at which an image is fitted.
	MaxSize int `json:"max_size"`
	// TimeLimit is the seconds after which the best curves so far are returned. 0 is no limit.
	TimeLimit float64 `json:"time_limit"`
	// Reuse starts each frame of a sequence from the curves of the one before.
	Reuse bool `json:"reuse"`

	// AutoComplexity and AutoSize say that the caller gave no MaxComplexity or no MaxSize, so that
	// crisp artwork may have more than the default, up to [CeilingComplexity] and [CeilingSize].
	// Each holds only while its option has the default value, and [Options.Set] of that option clears it.
	AutoComplexity bool `json:"-"`
	AutoSize       bool `json:"-"`
}

// The most that crisp artwork gets when the caller gives no budget or no size.
const (
	CeilingComplexity = 500  // in longest sides
	CeilingSize       = 4096 // pixels on the longest side
	CeilingPixels     = 2048 * 2048
)

// DefaultOptions returns options that suit photographs, icons and meshes alike.
func DefaultOptions() Options {
	return Options{
		Tolerance:      fit.DefaultTolerance,
		MaxComplexity:  fit.DefaultMaxComplexity,
		Regularization: fit.DefaultRegularization,
		Optimize:       true,
		Coloring:       "fitted",
		Blur:           "auto",
		Domain:         "color",
		MaxSize:        1024,
		Reuse:          true,
		AutoComplexity: true,
		AutoSize:       true,
	}
}

// OptionSpec describes one option, for building flags, forms and documentation.
type OptionSpec struct {
	// Name is the option's name in JSON, over HTTP and for [Options.Set].
	Name string
	// Type is "number", "integer", "boolean" or "string", as in JSON Schema.
	Type string
	// Default is the default value, as [Options.Set] takes it.
	Default string
	// Min and Max bound a number or an integer, inclusively.
	Min, Max float64
	// Choices lists the values of a string.
	Choices []string
	// Summary is a line of help.
	Summary string
}

// option ties a spec to a field of one Options.
type option struct {
	OptionSpec
	field any // *float64, *int, *bool or *string
}

// table is the one list of options and of their ranges.
func (o *Options) table() []option {
	return []option{
		{OptionSpec{Name: "tolerance", Max: 1,
			Summary: "Stop adding curves at this RMSE. 0 spends the whole max_complexity."}, &o.Tolerance},
		{OptionSpec{Name: "max_complexity", Max: 500,
			Summary: "The most curve length that the result may have, in units of the image's longest side."}, &o.MaxComplexity},
		{OptionSpec{Name: "regularization", Max: 1,
			Summary: "The price of curve length. More gives shorter, smoother curves."}, &o.Regularization},
		{OptionSpec{Name: "edge_threshold", Max: 1,
			Summary: "Canny threshold for open boundary curves; 0.1 to 0.2 is usual. 0 chooses it from the image."}, &o.EdgeThreshold},
		{OptionSpec{Name: "optimize",
			Summary: "Place curves in smooth shading. false gives boundary curves only."}, &o.Optimize},
		{OptionSpec{Name: "coloring", Choices: []string{"fitted", "sampled"},
			Summary: "Fit the colours by least squares, or sample them beside each curve."}, &o.Coloring},
		{OptionSpec{Name: "blur", Choices: []string{"auto", "on", "off"},
			Summary: "auto fits a blur along edges that are soft. on also softens interior curves."}, &o.Blur},
		{OptionSpec{Name: "domain", Choices: []string{"color", "gradient"},
			Summary: "Fit curves to the colours, or to their gradient."}, &o.Domain},
		{OptionSpec{Name: "max_size", Min: 16, Max: 4096,
			Summary: "Longest side at which pixels are fitted. Results keep the input's own size."}, &o.MaxSize},
		{OptionSpec{Name: "time_limit", Max: 86400,
			Summary: "Seconds after which the best curves so far are the result. 0 is no limit."}, &o.TimeLimit},
		{OptionSpec{Name: "reuse",
			Summary: "Start each frame of a sequence from the curves of the one before."}, &o.Reuse},
	}
}

// OptionSpecs describes every option.
func OptionSpecs() []OptionSpec {
	defaults := DefaultOptions()
	var specs []OptionSpec
	for _, opt := range defaults.table() {
		opt.Type, opt.Default = opt.value()
		specs = append(specs, opt.OptionSpec)
	}
	return specs
}

// Set parses value into the named option. An unknown name or a bad value is an *[InputError]
// that names the option, and leaves o as it was.
func (o *Options) Set(name, value string) error {
	changed := *o
	var names []string
	for _, opt := range changed.table() {
		if opt.Name != name {
			names = append(names, opt.Name)
			continue
		}
		if opt.parse(strings.TrimSpace(value)) != nil || !opt.inRange() {
			return opt.refuse(value)
		}
		changed.AutoComplexity = changed.AutoComplexity && opt.field != &changed.MaxComplexity
		changed.AutoSize = changed.AutoSize && opt.field != &changed.MaxSize
		*o = changed
		return nil
	}
	return invalidf("unknown option %.40q; the options are %s", name, strings.Join(names, ", "))
}

// Validate returns an *[InputError] that names the first option out of its range, if any is.
func (o Options) Validate() error {
	for _, opt := range o.table() {
		if !opt.inRange() {
			_, text := opt.value()
			return opt.refuse(text)
		}
	}
	return nil
}

func (opt option) value() (jsonType, text string) {
	switch field := opt.field.(type) {
	case *float64:
		return "number", strconv.FormatFloat(*field, 'g', -1, 64)
	case *int:
		return "integer", strconv.Itoa(*field)
	case *bool:
		return "boolean", strconv.FormatBool(*field)
	default:
		return "string", *field.(*string)
	}
}

func (opt option) parse(text string) (err error) {
	switch field := opt.field.(type) {
	case *float64:
		*field, err = strconv.ParseFloat(text, 64)
	case *int:
		var number float64 // spreadsheets and JSON writers spell 256 as 256.0
		if number, err = strconv.ParseFloat(text, 64); err == nil && number != float64(int32(number)) {
			err = strconv.ErrSyntax
		}
		*field = int(number)
	case *bool:
		switch text = strings.ToLower(text); text {
		case "on", "yes": // a form's checkbox sends "on"
			*field = true
		case "off", "no":
			*field = false
		default:
			*field, err = strconv.ParseBool(text)
		}
	case *string:
		*field = text
	}
	return err
}

func (opt option) inRange() bool {
	switch field := opt.field.(type) {
	case *float64:
		return *field >= opt.Min && *field <= opt.Max
	case *int:
		return float64(*field) >= opt.Min && float64(*field) <= opt.Max
	case *string:
		return slices.Contains(opt.Choices, *field)
	}
	return true
}

func (opt option) refuse(text string) error {
	switch opt.field.(type) {
	case *float64:
		return invalidf("option %s must be a number from %g to %g, not %.40q", opt.Name, opt.Min, opt.Max, text)
	case *int:
		return invalidf("option %s must be a whole number from %g to %g, not %.40q", opt.Name, opt.Min, opt.Max, text)
	case *bool:
		return invalidf("option %s must be true or false, not %.40q", opt.Name, text)
	}
	return invalidf("option %s must be one of %s, not %.40q", opt.Name, strings.Join(opt.Choices, ", "), text)
}

func (o Options) settings() fit.Settings {
	ceiling := 0.0
	if o.AutoComplexity && o.MaxComplexity == fit.DefaultMaxComplexity {
		ceiling = CeilingComplexity
	}
	return fit.Settings{
		Ceiling:        ceiling,
		Tolerance:      o.Tolerance,
		MaxComplexity:  o.MaxComplexity,
		Regularization: o.Regularization,
		EdgeThreshold:  o.EdgeThreshold,
		Optimize:       o.Optimize,
		SampledColors:  o.Coloring == "sampled",
		Blur:           o.Blur,
		Gradient:       o.Domain == "gradient",
	}
}
