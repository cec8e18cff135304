package api

import (
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/diffcurve/diffcurve/internal/job"
)

// pictures lists the files that Accept chooses from, the default first.
var pictures = []string{job.ResultSVG, job.RenderPNG, job.ResultPDF}

func mediaTypeOf(file string) string { return mediaTypes[path.Ext(file)] }

// qualities returns the weight of each media range in Accept.
func qualities(r *http.Request) map[string]float64 {
	quality := map[string]float64{}
	for item := range strings.SplitSeq(strings.Join(r.Header.Values("Accept"), ","), ",") {
		mediaType, parameters, _ := mime.ParseMediaType(item)
		q, err := strconv.ParseFloat(parameters["q"], 64)
		if err != nil {
			q = 1
		}
		if mediaType != "" {
			quality[mediaType] = q
		}
	}
	return quality
}

// prefersSVG tells whether Accept names SVG, and wants JSON no more.
func prefersSVG(r *http.Request) bool {
	quality := qualities(r)
	return quality[svgType] > quality["application/json"]
}

// acceptedPicture returns the picture that Accept weighs highest. Of equals, one that is named beats
// one that a wildcard covers.
func acceptedPicture(w http.ResponseWriter, r *http.Request) (string, error) {
	w.Header().Add("Vary", "Accept")
	quality := qualities(r)
	if len(quality) == 0 {
		return pictures[0], nil
	}
	var best string
	var bestQuality float64
	var bestVagueness int
	var offered []string
	for _, file := range pictures {
		mediaType := mediaTypeOf(file)
		offered = append(offered, mediaType)
		for vagueness, mediaRange := range []string{mediaType, path.Dir(mediaType) + "/*", "*/*"} {
			q, listed := quality[mediaRange]
			if q > bestQuality || q == bestQuality && vagueness < bestVagueness && listed {
				best = file
				bestQuality, bestVagueness = q, vagueness
			}
			if listed {
				break
			}
		}
	}
	if best == "" {
		return "", refuse(http.StatusNotAcceptable, "not_acceptable", "Accept must allow one of %s", strings.Join(offered, ", "))
	}
	return best, nil
}
