package job

import (
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/diffcurve/diffcurve/solver"
)

// View is a job as clients see it: the Job of openapi.yaml.
type View struct {
	ID         string            `json:"id"`
	Status     Status            `json:"status"`
	FileName   string            `json:"file_name"`
	Frames     int               `json:"frames"`
	Inputs     []Input           `json:"inputs"`
	Options    solver.Options    `json:"options"`
	CreatedAt  time.Time         `json:"created_at"`
	StartedAt  time.Time         `json:"started_at,omitzero"`
	FinishedAt time.Time         `json:"finished_at,omitzero"`
	ExpiresAt  time.Time         `json:"expires_at,omitzero"`
	Attempts   int               `json:"attempts"`
	Progress   Progress          `json:"progress"`
	History    []Pass            `json:"history,omitempty"`
	Result     *solver.Result    `json:"result,omitempty"`
	Error      *Problem          `json:"error,omitempty"`
	Webhook    *WebhookState     `json:"webhook,omitempty"`
	Metadata   map[string]string `json:"metadata,omitempty"`
	// Links holds paths from the root of the service, or whole URLs if it has a public one.
	Links         map[string]string `json:"links"`
	LinksExpireAt time.Time         `json:"links_expire_at,omitzero"`
}

// The files of a frame. The first three are stored, and the others made from the document.
const (
	ResultSVG  = "result.svg"
	CurvesJSON = "curves.json"
	ErrorPNG   = "error.png"
	ResultPDF  = "result.pdf"
	CurvesSVG  = "curves.svg"
	CurvesXML  = "curves.xml"
	RenderPNG  = "render.png"
)

var resultLinks = map[string]string{
	"result_svg": ResultSVG, "curves_json": CurvesJSON, "error_png": ErrorPNG,
	"curves_svg": CurvesSVG, "curves_xml": CurvesXML, "render_png": RenderPNG, "result_pdf": ResultPDF,
}

// Path returns the job's address from the root of the service.
func (j *Job) Path() string { return "/v1/jobs/" + j.ID }

// View returns what a client may see. Each link begins with the public URL and ends with the token,
// where there are such.
func (j *Job) View(publicURL, token string) View {
	frames := j.Frames()
	v := View{
		ID: j.ID, Status: j.Status, FileName: j.Inputs[frames[0]].Name, Frames: len(frames),
		Inputs: j.Inputs, Options: j.Options,
		CreatedAt: j.CreatedAt, StartedAt: j.StartedAt, FinishedAt: j.FinishedAt, ExpiresAt: j.ExpiresAt(),
		Attempts: j.Attempts, Progress: j.Progress, Result: j.Result, Error: j.Error, Metadata: j.Metadata,
	}
	for _, p := range j.History {
		v.History = append(v.History, p.Pass)
	}
	if j.Webhook != nil {
		v.Webhook = &j.Webhook.WebhookState
	}
	self, query := publicURL+j.Path(), ""
	if token != "" {
		query = "?token=" + token
	}
	v.Links = map[string]string{
		"self":   self + query,
		"events": self + "/events" + query,
		"input":  self + "/input" + query,
	}
	if j.Status == Succeeded {
		for link, file := range resultLinks {
			v.Links[link] = self + "/" + file + query
		}
	}
	return v
}

// CleanPublicURL checks a public URL, which may be empty, and returns it with no slash at its end.
func CleanPublicURL(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	u, err := url.Parse(strings.TrimSpace(text))
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || strings.ContainsAny(text, "?#") {
		return "", errors.New("the public URL must be like https://HOST or https://HOST/PREFIX")
	}
	return strings.TrimRight(u.String(), "/"), nil
}
