package api

import (
	"bytes"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/solver"
)

func TestConvertAnswersWithTheJobsPicture(t *testing.T) {
	s := start(t, nil).work(QuickConvert)
	frames, header := form(t, part{"file", "a.png", picture}, part{"file", "b.png", picture})
	for _, answer := range []reply{
		s.do(http.StatusOK, "POST /v1/convert?max_complexity=5", picture).has("Content-Type", svgType),
		s.do(http.StatusOK, "POST /v1/convert?frame=1", frames, header).has("Content-Type", svgType),
		s.do(http.StatusOK, "POST /v1/convert?width=64", picture, "Accept: image/png"),
	} {
		if stored := s.do(http.StatusOK, "GET "+answer.Header.Get("Content-Location"), nil); !bytes.Equal(answer.body, stored.body) {
			t.Errorf("the answer is not %s", stored.Request.URL)
		}
		if j := s.do(http.StatusOK, "GET "+answer.Header.Get("Location"), nil).job(); j.Status != job.Succeeded {
			t.Errorf("the job is %s", j.Status)
		}
	}
	s.do(http.StatusOK, "POST /v1/convert?width=64", picture, "Accept: image/png").isPNG(64, 32)
	jobs := len(s.list("").Jobs)
	s.do(http.StatusNotAcceptable, "POST /v1/convert", picture, "Accept: application/json").says("not_acceptable", svgType)
	s.do(http.StatusBadRequest, "POST /v1/convert?width=wide", picture).says("invalid", "width")
	if len(s.list("").Jobs) != jobs {
		t.Error("a refused request made a job")
	}
}

func TestConvertNeverAnswersWithAPendingJob(t *testing.T) {
	s := start(t, nil)
	const key = "Idempotency-Key: slow"
	late := s.do(http.StatusGatewayTimeout, "POST /v1/convert", picture, "Prefer: wait=0.05", key)
	late.says("not_ready", "still queued")
	fake := s.fake()
	fake.Next(t).End <- nil
	s.do(http.StatusOK, "POST /v1/convert", picture, key).has("Location", late.Header.Get("Location"))

	go func() { (<-fake).End <- &solver.InputError{Kind: solver.Invalid, Detail: "the pixels are damaged"} }()
	s.do(http.StatusBadRequest, "POST /v1/convert", picture).says("invalid", "pixels are damaged")
	s.do(http.StatusOK, "POST "+s.submit("Idempotency-Key: canceled").Links["self"]+"/cancel", nil)
	s.do(http.StatusConflict, "POST /v1/convert", picture, "Idempotency-Key: canceled").says("no_result", "canceled")
	time.AfterFunc(100*time.Millisecond, s.handler.Close)
	s.do(http.StatusServiceUnavailable, "POST /v1/convert", picture).says("unavailable", "shutting down")
}

func TestAcceptChoosesThePicture(t *testing.T) {
	s := start(t, nil)
	for accept, want := range map[string]string{
		"": svgType, "*/*": svgType, "image/*": svgType, "application/json, text/plain, */*": svgType,
		"text/html,application/xml;q=0.9,image/webp,*/*;q=0.8": svgType, "image/png, image/svg+xml": svgType,
		"IMAGE/PNG": "image/png", "image/png, */*": "image/png", "image/svg+xml;q=0.5, image/png": "image/png", "image/svg+xml;q=0, image/*": "image/png",
	} {
		if got := s.do(http.StatusOK, "POST /v1/render", Document(32), "Accept: "+accept).Header.Get("Content-Type"); got != want {
			t.Errorf("Accept %q gets %s", accept, got)
		}
	}
	s.do(http.StatusNotAcceptable, "POST /v1/render", Document(32), "Accept: image/jpeg, image/png;q=0")
}

func TestRenderDrawsAtOnceAndKeepsNothing(t *testing.T) {
	s := start(t, func(c *Config) { c.RateLimit, c.MaxRenderPixels = 1, 80*40 })
	doc, err := solver.ReadDocument(Document(32))
	Must(t, err)
	svg, err := doc.SVG(t.Context())
	Must(t, err)
	want, err := doc.PNG(t.Context(), 64)
	Must(t, err)
	if got := s.do(http.StatusOK, "POST /v1/render", Document(32), "Content-Type: application/json"); !bytes.Equal(got.body, svg) {
		t.Error("the SVG is not the library's")
	}
	inForm, header := form(t, part{"file", "a.json", Document(32)})
	for _, got := range []reply{
		s.do(http.StatusOK, "POST /v1/render?width=64", Document(32), "Accept: image/png"),
		s.do(http.StatusOK, "POST /v1/render?width=64", append(Document(32), bytes.Repeat([]byte(" "), 2*smallUpload)...), "Accept: image/png"),
		s.do(http.StatusOK, "POST /v1/render?width=64", svg, "Accept: image/png"),
		s.do(http.StatusOK, "POST /v1/render?width=64", inForm, "Accept: image/png", header),
	} {
		if !bytes.Equal(got.body, want) {
			t.Error("a PNG is not the library's")
		}
	}
	s.do(http.StatusOK, "POST /v1/render", Document(32), "Accept: image/png").isPNG(32, 16)
	s.do(http.StatusBadRequest, "POST /v1/render?width=81", Document(32), "Accept: image/png").says("invalid", "from 1 to 80")
	s.do(http.StatusBadRequest, "POST /v1/render?blur=on", Document(32)).says("invalid", "blur")
	s.do(http.StatusBadRequest, "POST /v1/render", bytes.Replace(Document(32), []byte("[4, 4], "), nil, 1)).says("invalid", "points")
	s.do(http.StatusUnsupportedMediaType, "POST /v1/render", picture).says("unsupported", "curve document")
	if files := FilesUnder(s.folder); len(files) != 1 || len(s.list("").Jobs) != 0 {
		t.Errorf("something was kept: %v", files)
	}

	release, err := s.handler.drawing.take(t.Context(), 80*40, Patience)
	Must(t, err)
	began := time.Now()
	time.AfterFunc(300*time.Millisecond, release)
	if s.do(http.StatusOK, "POST /v1/render", Document(32)); time.Since(began) < 300*time.Millisecond {
		t.Error("a drawing did not wait its turn")
	}
}

func TestRenderMakesTheFileThatIsNamed(t *testing.T) {
	s := start(t, nil)
	doc, err := solver.ReadDocument(Document(32))
	Must(t, err)
	orzan, err := doc.OrzanXML()
	Must(t, err)
	for name, want := range map[string][]byte{"curves.json": doc.JSON(), "curves.svg": doc.StrokesSVG(), "curves.xml": orzan} {
		if got := s.do(http.StatusOK, "POST /v1/render?as="+name, doc.StrokesSVG(), "Accept: image/png"); !bytes.Equal(got.has("Content-Type", mediaTypeOf(name)).body, want) {
			t.Errorf("%s holds %s", name, got.body)
		}
	}
	s.do(http.StatusBadRequest, "POST /v1/render?as=error.png", Document(32)).says("invalid", "curves.svg")
}

func TestEachFramesPDFIsTheLibrarys(t *testing.T) {
	s := start(t, nil).work(QuickConvert)
	frames, header := form(t, part{"file", "a.png", picture}, part{"file", "b.png", picture})
	j := s.do(http.StatusOK, "POST /v1/jobs", frames, header, "Prefer: wait=60").job()
	for frame, name := range []string{"a.pdf", "b.pdf"} {
		document := Document(32 + 2*frame)
		doc, err := solver.ReadDocument(document)
		Must(t, err)
		want, err := doc.PDF(t.Context())
		Must(t, err)
		for _, got := range []reply{
			s.do(http.StatusOK, fmt.Sprint("GET ", j.Links["result_pdf"], "?frame=", frame), nil).has("Content-Disposition", "inline; filename="+name),
			s.do(http.StatusOK, fmt.Sprint("POST /v1/convert?frame=", frame), frames, header, "Accept: application/pdf"),
			s.do(http.StatusOK, "POST /v1/render", document, "Accept: application/pdf"),
		} {
			if !bytes.Equal(got.has("Content-Type", "application/pdf").body, want) {
				t.Errorf("%s is not the library's PDF of frame %d", got.Request.URL, frame)
			}
		}
	}
}
