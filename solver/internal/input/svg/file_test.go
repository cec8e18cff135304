package svg

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"math"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func isFault(err error, kind fault.Kind) bool {
	var f *fault.Error
	return errors.As(err, &f) && f.Kind == kind
}

func TestSavedFormsReadTheSame(t *testing.T) {
	const clean = `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 40 30">
<defs><linearGradient id="é"><stop stop-color="red"/><stop offset="1"/></linearGradient><path id="p" d="M2 2
h30v20z"/></defs><use xlink:href="#p" style="fill:url(#é)"/></svg>`
	encode := func(e encoding.Encoding, s string) string {
		out, err := e.NewEncoder().String(s)
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	illustrator := `<?xml version="1.0"?><!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "http://www.w3.org/Graphics/SVG/1.1/DTD/svg11.dtd" [
		<!-- it's > all --> <!ENTITY ns_svg "http://www.w3.org/2000/svg"> <!ENTITY id "&#233;"> <!ENTITY st0 "fill:url(#&id;);">
		<!ENTITY first '<stop stop-color="red"/>'> ]>` + strings.NewReplacer(
		"http://www.w3.org/2000/svg", "&ns_svg;", "fill:url(#é)", "&st0;", `<stop stop-color="red"/>`, "&first;").Replace(clean)
	prefixed := regexp.MustCompile(`<(/?)`).ReplaceAllString(clean, "<${1}s:")
	want := read(t, []byte(clean), 64)
	expectColor(t, want, geom.Pt(27.2, 8), fem.Value{R: 0.5, G: 0, B: 0, A: 1}, 1e-9)
	for name, text := range map[string]string{
		"svgz":          string(gzipped([]byte(clean))),
		"UTF-8 mark":    "\uFEFF" + clean,
		"UTF-16LE":      encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), `<?xml version="1.0" encoding="UTF-16"?>`+clean),
		"UTF-16BE":      encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Latin-1":       encode(charmap.ISO8859_1, `<?xml version="1.0" encoding="ISO-8859-1"?>`+strings.Replace(clean, "#é", "#&#xe9;", 1)),
		"CRLF":          strings.ReplaceAll(clean, "\n", "\r\n") + "\r\n\x1a",
		"single quotes": strings.ReplaceAll(clean, `"`, `'`),
		"entities":      illustrator,
		"prefixes":      strings.NewReplacer("xmlns=", "xmlns:s=", "xmlns:xlink", "xmlns:l", "xlink:", "l:").Replace(prefixed),
		"no namespace":  regexp.MustCompile(` xmlns[^ ]*`).ReplaceAllString(clean, ""),
		"escaped URL":   strings.Replace(clean, "url(#é)", "url(&quot;#%C3%A9&quot;)", 1),
		"strangers": strings.Replace(clean, "<use", `<title>R&D</title><script>if (a &lt; b) draw("<![CDATA[<rect/>]]>")</script>
			<x:rect xmlns:x="urn:x" width="9" height="9"/><rect xmlns="urn:x" width="9" height="9"/><use`, 1),
	} {
		if got := read(t, []byte(text), 64); !reflect.DeepEqual(got.Field.Pixels(), want.Field.Pixels()) || got.Warnings != nil {
			t.Errorf("%s reads differently; warnings %q", name, got.Warnings)
		}
	}
}

func TestSize(t *testing.T) {
	for attributes, want := range map[string]geom.Point{
		`width="2in" height="25.4mm" viewBox="0 0 1 1"`:  {X: 192, Y: 96},
		`viewBox="5,5,40.5,30"`:                          {X: 40.5, Y: 30},
		`width="100%" height="100%" viewBox="0 0 40 30"`: {X: 40, Y: 30},
		`width="60pt" viewBox="0 0 40 30"`:               {X: 80, Y: 60},
		`style="height:60px" viewBox="0 0 40 30"`:        {X: 80, Y: 60},
		`width="2000" height="1"`:                        {X: 2000, Y: 1},
		`width="70"`:                                     {X: 70, Y: 25},
		``:                                               {X: 30, Y: 25},
	} {
		a := read(t, []byte(`<svg `+attributes+`><rect x="10" y="5" width="20" height="20"/></svg>`), 64)
		if pixels := a.Field.Pixels(); math.Abs(a.Width-want.X)+math.Abs(a.Height-want.Y) > 1e-9 || max(pixels.W, pixels.H) != 64 {
			t.Errorf("%s: %g by %g, fitted at %d by %d", attributes, a.Width, a.Height, pixels.W, pixels.H)
		}
	}
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	const shape = `<rect width="100" height="100" `
	for body, want := range map[string]string{
		`<flowRoot>Hello <flowPara>"there"</flowPara></flowRoot>`: `flowed text was left out (convert it to text or paths to keep it): "Hello \"there\""`,
		`<text>漢</text>`:                               `fonts lack were left out (convert text to paths to keep them): "漢"`,
		`<circle style="r:9px"/>`:                      "r as a CSS property",
		`<foreignObject/>`:                             "foreignobject",
		`<hatch id="p"/>` + shape + `fill="url(#p)"/>`: `hatch paint was left out: "#p"`,
		`<filter id="f"><feTurbulence/></filter>` + shape + `filter="url(#f)"/>`:                        "feTurbulence",
		shape + `filter="drop-shadow(1px)"/>`:                                                           "drop-shadow",
		shape + `clip-path="circle(5px)"/>`:                                                             "circle(5px)",
		shape + `fill="reddish"/>`:                                                                      "fill: reddish",
		shape + `transform="spin(3)"/>`:                                                                 "spin(3)",
		shape + `fill="url(#gone)"/>`:                                                                   "#gone",
		shape + `><animate/></rect>`:                                                                    "animation",
		`<image width="9" height="9" href="photo.png"/>`:                                                `external files were not loaded: "photo.png"`,
		`<use href="other.svg#a"/>`:                                                                     "other.svg#a",
		`<style>@import url(a.css);</style>`:                                                            "a.css",
		`<style>rect:nth-child(2){fill:red}</style>`:                                                    "nth-child",
		`<image width="9" height="9" href="data:image/png;base64,iVBORw0KGgoAAAA"/>`:                    "embedded images that could not be read",
		`<g id="a"><use href="#a"/></g>`:                                                                "circular",
		`<path id="p" d="M0 0h9v9L3"/>`:                                                                 `error in their data: "p"`,
		meshOnCanvas("", patch("l 9,0", "red")):                                                         "mesh patches",
		meshOnCanvas("", strip("red", "9", "red", "9", "red"), wavy):                                    "mesh patches",
		`<filter id="f"><feGaussianBlur in="BackgroundAlpha"/></filter>` + shape + `filter="url(#f)"/>`: "BackgroundAlpha",
	} {
		if a := read(t, wrap(body), 16); len(a.Warnings) != 1 || !strings.Contains(a.Warnings[0], want) {
			t.Errorf("%s: warnings %q, want one with %q", body, a.Warnings, want)
		}
	}
	draw(t, `<text display="none">hidden</text><defs><text>unused</text><filter><feOffset/></filter></defs><text> </text><path d=""/><polygon/>`)
	expectColor(t, read(t, wrap(shape+`fill="url(#gone) red"/>`), 16), geom.Pt(5, 5), red, 0)
}

func TestExternalEntityIsNotRead(t *testing.T) {
	a := read(t, append([]byte(`<!DOCTYPE svg [<!ENTITY e SYSTEM "testdata/shapes.svg">]>`), wrap("&e;")...), 16)
	if paintedArea(a) > 0 || len(a.Warnings) != 1 || !strings.Contains(a.Warnings[0], "entity") {
		t.Errorf("area %g, warnings %q", paintedArea(a), a.Warnings)
	}
}

func TestDamageIsRefused(t *testing.T) {
	whole := bytes.TrimSpace(testenv.Read(t, "testdata/styles.svg"))
	for _, data := range [][]byte{whole, gzipped(whole)} {
		for n := range len(data) {
			if err := Check(data[:n]); !isFault(err, fault.Invalid) {
				t.Fatalf("cut at %d of %d bytes: %v", n, len(data), err)
			}
		}
	}
	for text, want := range map[string]string{
		"<svg>\n\n<g></svg>":             "line 3: <g> is closed by </svg>",
		"<svg><g a=b/></svg>":            "no quoted value",
		`<html><svg/></html>`:            "root element",
		`<svg width="0" height="10"/>`:   "above zero",
		`<svg width="1e9" height="10"/>`: "limits",
	} {
		if err := Check([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, wrap(randomScene(3)), 64); !errors.Is(err, context.Canceled) {
		t.Errorf("Read = %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range append(ownFiles(f, ""), ownFiles(f, "browser")...) {
		f.Add(testenv.Read(f, file))
	}
	f.Add(wrap(meshOnCanvas(`x="20" y="20" type="bicubic"`, wavy+wavy, wavy+wavy)))
	f.Add(append([]byte(`<!DOCTYPE svg [<!ENTITY a "<circle r='&b;'/>"><!ENTITY b "&#57;">]>`), wrap("&a;")...))
	f.Fuzz(expectSoundOrRefused)
}

func expectSoundOrRefused(t *testing.T, data []byte) {
	a, err := Read(t.Context(), data, 24)
	if err != nil {
		if f := (*fault.Error)(nil); !errors.As(err, &f) {
			t.Fatalf("not the input's fault: %v", err)
		}
		return
	}
	pixels := a.Field.Pixels()
	for _, c := range pixels.Pix {
		if sound := min(c[0], c[1], c[2]) >= -1e-3 && max(c[0], c[1], c[2]) <= c[3]+1e-3 && c[3] <= 1+1e-3; !sound {
			t.Fatalf("pixel %v", c)
		}
	}
	for _, line := range a.Outlines {
		for i, p := range line {
			if inside := p.X >= 0 && p.Y >= 0 && p.X <= float64(pixels.W) && p.Y <= float64(pixels.H); !inside || len(line) < 2 || i > 0 && p == line[i-1] {
				t.Fatalf("outline %v", line)
			}
		}
	}
}

// A fuzzer seldom finds the numbers that overflow, so each number of each file is replaced by them.
func TestExtremeNumbers(t *testing.T) {
	files := [][]byte{wrap(meshOnCanvas(`x="20" y="20" type="bicubic" gradientTransform="scale(1 1)"`, wavy))}
	for _, file := range append(ownFiles(t, ""), ownFiles(t, "browser")...) {
		files = append(files, testenv.Read(t, file))
	}
	extremes := []string{"0", "-1", "1e-300", "1e-9", "3e9", "-1e17", "1e308"}
	for _, data := range files {
		for i, at := range regexp.MustCompile(`[" (](-?[\d.]+)`).FindAllSubmatchIndex(data, -1) {
			for k := range 2 {
				changed := string(data[:at[2]]) + extremes[(i+3*k)%len(extremes)] + string(data[at[3]:])
				t.Run("", func(t *testing.T) {
					defer func() {
						if t.Failed() {
							t.Log(changed[max(0, at[2]-80):min(len(changed), at[2]+40)])
						}
					}()
					expectSoundOrRefused(t, []byte(changed))
				})
			}
		}
	}
}
