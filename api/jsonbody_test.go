package api

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
)

const asJSON = "Content-Type: application/json"

func dataURL(file []byte) string {
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(file)
}

func TestAJSONBodyHoldsFilesAndOptions(t *testing.T) {
	s := start(t, func(c *Config) { c.MaxUploadBytes = 4 << 20 })
	fake := s.fake()
	frames := [][]byte{padded(1, 4000<<10), PNG(24, 2)} // as base64 they are past the limit
	body := fmt.Appendf(nil, `{"file": [%q, %q], "depth": %q, "boundaries": null, "initial": %s, "file_name": "é.png",
		"max_complexity": 5, "max_size": 256.0, "reuse": false, "blur": "off", "tolerance": null}`, dataURL(frames[0]), dataURL(frames[1]), dataURL(PNG(24, 3)), Document(32))
	j := s.do(http.StatusAccepted, "POST /v1/jobs?blur=on", body, asJSON).job()
	run := fake.Next(t)
	if o := run.Options; o.MaxComplexity != 5 || o.MaxSize != 256 || o.Reuse || o.Blur != "off" || j.FileName != "é.png" {
		t.Errorf("the job is %+v", j)
	}
	if in := run.Input; !slices.EqualFunc(in.Frames, frames, bytes.Equal) || !bytes.Equal(in.Depth, PNG(24, 3)) || !bytes.Equal(in.Initial, Document(32)) || in.Boundaries != nil {
		t.Error("the files have changed on their way")
	}
	s.do(http.StatusRequestEntityTooLarge, "POST /v1/jobs", fmt.Appendf(nil, `{"file": %q}`, dataURL(padded(1, 4<<20))), asJSON).says("too_large", "4 MB")
}

func TestJSONBodiesAsProgramsWriteThem(t *testing.T) {
	s := start(t, nil)
	plain := base64.StdEncoding.EncodeToString(picture)
	body := func(file string) []byte { return fmt.Appendf(nil, `{"file": %q}`, file) }
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(body(dataURL(picture)))
	Must(t, err)
	const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><rect width="100%" height="4" fill="#f00"/></svg>`
	for name, c := range map[string]struct{ body, want []byte }{
		"a byte-order mark": {append([]byte("\ufeff\r\n"), body(dataURL(picture))...), picture},
		"UTF-16":            {utf16, picture},
		"escaped slashes":   {bytes.ReplaceAll(body(dataURL(picture)), []byte("/"), []byte(`\/`)), picture},
		"wrapped base64":    {body("data:;base64," + plain[:76] + "\r\n" + plain[76:] + "\n"), picture},
		"URL-safe base64":   {body("DATA:image/png;name=a.png;BASE64," + base64.RawURLEncoding.EncodeToString(picture)), picture},
		"escaped base64":    {body("data:;base64," + url.QueryEscape(plain)), picture},
		"escaped SVG":       {body("data:image/svg+xml," + url.PathEscape(svg)), []byte(svg)},
		"plain SVG":         {body("data:image/svg+xml;utf8," + svg), []byte(svg)},
		"a curve document":  {Document(32), Document(32)},
	} {
		for _, header := range []string{asJSON, "Content-Type: application/x-www-form-urlencoded"} {
			j := s.do(http.StatusAccepted, "POST /v1/jobs", c.body, header).job()
			if !bytes.Equal(s.do(http.StatusOK, "GET "+j.Links["input"], nil).body, c.want) {
				t.Errorf("%s: the file has changed", name)
			}
		}
	}
}

func TestBadJSONBodiesAreNamed(t *testing.T) {
	s := start(t, nil)
	file := fmt.Sprintf(`"file": %q`, dataURL(picture))
	for body, words := range map[string]string{
		`{` + file + ", \"file_name\": \"caf\xe9\"}": `"file_name" is not UTF-8`,
		`{}`:                                       "there is no file",
		`{"file": "photo.png"}`:                    "file must be a data URL",
		`{"file": 7}`:                              "file must be a data URL",
		`{"file": [[]]}`:                           "a list of those",
		`{"file": "data:;base64,*"}`:               "file is damaged",
		`{"file": ["data:,"]}`:                     "file is empty",
		`{` + file + `,}`:                          "malformed at byte",
		`{` + file + `, "max_size": [1]}`:          "max_size",
		`{` + file + `, "colour": "red"}`:          "colour",
		`{` + file + `, "metadata": "7"}`:          "object of strings",
		`{` + file + `, "metadata": {"order": 7}}`: `"order" must be a string`,
		`{` + file + `, "metadata": {"note": "` + strings.Repeat("x", longestMetadata) + `"}}`: "longer than",
	} {
		s.do(http.StatusBadRequest, "POST /v1/jobs", []byte(body), asJSON).says("invalid", words)
	}
	s.post(http.StatusBadRequest, part{"file", "a.png", picture}, field("metadata", "{\"order\": \"caf\xe9\"}")).says("invalid", "not UTF-8")
}

func TestMetadataComesBackInTheJobAndItsWebhook(t *testing.T) {
	s := start(t, nil).work(QuickConvert)
	want := map[string]string{"order": "7", "<b>é\n": `"quoted" \ \u2028 😀`, "blank": ""}
	text, err := json.Marshal(want)
	Must(t, err)
	receiver, hooked := StartReceiver(t)
	const key = "Idempotency-Key: 7"
	first := s.do(http.StatusAccepted, "POST /v1/jobs", fmt.Appendf(nil, `{"file": %q, "metadata": %s}`, dataURL(picture), text), asJSON, key).job()
	for _, j := range []job.View{
		first, s.list("").Jobs[0],
		s.post(http.StatusAccepted, part{"file", "a.png", picture}, field("metadata", string(text)), field("webhook_url", receiver)).job(),
		Receive(t, hooked),
		s.do(http.StatusAccepted, "POST /v1/jobs?metadata="+url.QueryEscape(string(text)), picture, key).has("Location", first.Links["self"]).job(),
	} {
		if !maps.Equal(j.Metadata, want) {
			t.Errorf("the metadata is %q", j.Metadata)
		}
	}
	s.do(http.StatusUnprocessableEntity, "POST /v1/jobs", picture, key)
}
