package client

import "time"

// Status is the state of a job.
type Status string

// A job that was accepted ends exactly once, in one of the last three states.
const (
	Queued    Status = "queued"
	Running   Status = "running"
	Succeeded Status = "succeeded"
	Failed    Status = "failed"
	Canceled  Status = "canceled"
)

// Job is a job at one moment. openapi.yaml describes its fields.
type Job struct {
	ID        string    `json:"id"`
	Status    Status    `json:"status"`
	FileName  string    `json:"file_name"`
	CreatedAt time.Time `json:"created_at"`
	// ExpiresAt is when the job and its files will be removed. It is zero until that is known.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
	Progress  Progress  `json:"progress"`
	// Result is set if the job succeeded, and Error if it failed.
	Result *Result `json:"result,omitempty"`
	Error  *Error  `json:"error,omitempty"`
	// Metadata is that of the [Request].
	Metadata map[string]string `json:"metadata,omitempty"`
	// Links holds paths from the root of the service, such as "events" and "result_svg", or whole
	// URLs if the service has a public one.
	// They work without the key for a while, so they can be handed to a browser.
	Links map[string]string `json:"links"`
}

// Progress says how far a job has come.
type Progress struct {
	// Fraction runs from 0 to 1 over the whole job.
	Fraction float64 `json:"fraction"`
	Stage    string  `json:"stage"`
	Frame    int     `json:"frame"`
	// RMSE and Complexity are the latest estimates for the frame, or 0 before the first.
	RMSE       float64 `json:"rmse"`
	Complexity float64 `json:"complexity"`
	// Components is as in [Figures], and 0 until it is known.
	Components int `json:"components"`
}

// Figures say how good and how large a result is.
type Figures struct {
	// RMSE is the error against the input, from 0 to 1.
	RMSE float64 `json:"rmse"`
	// Complexity is the length of the curves over the image's longest side.
	Complexity float64 `json:"complexity"`
	Curves     int     `json:"curves"`
	// Components is how many connected components the boundary curves cut the picture into, or 0 if
	// the job is from a version that did not count them.
	Components int     `json:"components"`
	Seconds    float64 `json:"seconds"`
	// StopReason is "tolerance", "max_complexity", "time_limit" or "converged".
	StopReason string `json:"stop_reason"`
	// Warnings name whatever in the input was left out or changed.
	Warnings []string `json:"warnings"`
}

// Result holds the figures of a whole job, and those of each frame.
type Result struct {
	Figures
	Frames []Frame `json:"frames"`
}

// Frame is the result for one file of the input.
type Frame struct {
	Figures
	Width  float64 `json:"width"`
	Height float64 `json:"height"`
}
