package api

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/solver"
)

const (
	// smallUpload is how much of a request is kept in memory. The rest streams to a spool file.
	smallUpload  = 256 << 10
	longestField = 2048
	longestName  = 200
	// formOverhead is room for the headers and fields of a form with the most frames.
	formOverhead = 1 << 20
)

var roles = []string{job.RoleFile, job.RoleBoundaries, job.RoleDepth, job.RoleInitial}

// upload is a submission as it arrives.
type upload struct {
	store    *jobstore.Store
	limit    int64
	checking budget
	hashed   bool // whether a fingerprint is wanted

	options           solver.Options
	given             url.Values // the options as they were sent
	webhook, fileName string
	metadata          map[string]string
	files             []*uploadedFile
	size              int64
	inMemory          int64

	// spool holds the large files end to end, so that a long sequence needs one descriptor.
	spool     *os.File
	spooled   int64
	dropSpool func()
}

func (s *Server) newUpload() *upload {
	return &upload{store: s.store, limit: s.config.MaxUploadBytes, checking: s.checking, options: solver.DefaultOptions(), given: url.Values{}}
}

type uploadedFile struct {
	job.Input
	data   []byte // nil if the file is in the spool
	spool  *os.File
	offset int64
	sum    []byte
}

func (f *uploadedFile) open() io.Reader {
	if f.spool == nil {
		return bytes.NewReader(f.data)
	}
	return io.NewSectionReader(f.spool, f.offset, f.Bytes)
}

func (f *uploadedFile) load() ([]byte, error) {
	if f.spool == nil {
		return f.data, nil
	}
	return jobstore.ReadAll(io.NopCloser(f.open()), f.Bytes, nil)
}

func (u *upload) close() {
	if u.spool != nil {
		u.dropSpool()
	}
}

// read takes options from the query, but for the route's own parameters, and then files and more
// options from the body.
func (u *upload) read(r *http.Request, ownParameters ...string) error {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return invalid("the query is malformed: %v", err)
	}
	for _, name := range ownParameters {
		query.Del(name)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		for _, value := range query[name] {
			if err := u.set(name, value); err != nil {
				return err
			}
		}
	}
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	longest := u.limit + formOverhead
	if mediaType == "application/json" {
		longest += u.limit / 3 // for base64
	}
	if r.ContentLength > longest {
		return u.tooLarge()
	}
	body := http.MaxBytesReader(nil, r.Body, longest)
	// Any other type is told by its content: curl calls every body a URL-encoded form.
	if mediaType == "multipart/form-data" {
		if parameters["boundary"] == "" {
			return invalid("the Content-Type has no boundary; let the HTTP library set that header")
		}
		err = u.readForm(multipart.NewReader(body, parameters["boundary"]))
	} else {
		_, disposition, _ := mime.ParseMediaType(r.Header.Get("Content-Disposition"))
		err = u.readBody(r.Context(), disposition["filename"], body)
	}
	if err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, body); err != nil { // reaching the end lifts the read deadline
		return u.readProblem(err)
	}
	first := slices.IndexFunc(u.files, func(f *uploadedFile) bool { return f.Role == job.RoleFile })
	if first < 0 {
		return invalid("there is no file; send it as the form's part or the JSON member named file, or as the whole body")
	}
	u.files[first].Name = cmp.Or(u.fileName, u.files[first].Name)
	return nil
}

func (u *upload) readForm(form *multipart.Reader) error {
	for {
		part, err := form.NextPart()
		if err == io.EOF { // wrapped, it means that the form was cut short
			return nil
		}
		if err != nil {
			return u.readProblem(err)
		}
		if err := u.readPart(part); err != nil {
			return err
		}
	}
}

func (u *upload) readPart(part *multipart.Part) error {
	name := part.FormName()
	if slices.Contains(roles, name) {
		return u.add(name, part.FileName(), part)
	}
	value, err := io.ReadAll(io.LimitReader(part, longestMetadata+1))
	if err != nil {
		return u.readProblem(err)
	}
	if part.FileName() != "" && !isField(name) {
		return invalid("unknown file part %.40q; the parts are %s", name, strings.Join(roles, ", "))
	}
	return u.set(name, string(value))
}

func isField(name string) bool {
	return name == "webhook_url" || name == "file_name" || name == "metadata" ||
		slices.ContainsFunc(solver.OptionSpecs(), func(o solver.OptionSpec) bool { return o.Name == name })
}

func (u *upload) set(name, value string) error {
	if strings.TrimSpace(value) == "" && isField(name) { // a form's box that was left blank
		return nil
	}
	if name == "metadata" {
		return u.setMetadata([]byte(value))
	}
	if len(value) > longestField && isField(name) {
		return invalid("%s is longer than %d bytes", name, longestField)
	}
	switch name {
	case "file_name":
		u.fileName = plainName(value)
	case "webhook_url":
		target, err := url.Parse(value)
		if err != nil || target.Hostname() == "" || target.Scheme != "http" && target.Scheme != "https" {
			return invalid("webhook_url must be an http or https URL")
		}
		u.webhook = value
	default:
		if err := u.options.Set(name, value); err != nil {
			return solverProblem(err)
		}
		u.given.Set(name, value)
	}
	return nil
}

// add receives one file.
func (u *upload) add(role, name string, content io.Reader) error {
	file, err := u.receive(io.LimitReader(content, u.limit-u.size+1))
	if err != nil {
		return err
	}
	return u.keep(file, role, name)
}

// keep makes a file that was received part of the job.
func (u *upload) keep(file *uploadedFile, role, name string) error {
	file.Role, file.Name = role, plainName(name)
	if u.size += file.Bytes; u.size > u.limit {
		return u.tooLarge()
	}
	if file.Bytes == 0 && name == "" { // a form's file box that was left blank
		return nil
	}
	if file.Bytes == 0 {
		return invalid("%s %.40q is empty", role, file.Name)
	}
	same := 0
	for _, other := range u.files {
		if other.Role == role {
			same++
		}
	}
	if role != job.RoleFile && same > 0 {
		return invalid("%s is given twice", role)
	}
	if same == solver.MaxFrames {
		return refuse(http.StatusRequestEntityTooLarge, string(solver.TooLarge), "a sequence may have at most %d frames", solver.MaxFrames)
	}
	u.files = append(u.files, file)
	return nil
}

func (u *upload) receive(content io.Reader) (*uploadedFile, error) {
	file, hash := new(uploadedFile), sha256.New()
	if u.hashed {
		content = io.TeeReader(content, hash)
	}
	err := u.hold(file, content)
	file.sum = hash.Sum(nil)
	return file, err
}

// hold keeps a file's content in memory or in the spool.
func (u *upload) hold(file *uploadedFile, content io.Reader) (err error) {
	var head bytes.Buffer
	room := smallUpload - u.inMemory
	if file.Bytes, err = head.ReadFrom(io.LimitReader(content, room+1)); err != nil {
		return u.readProblem(err)
	}
	if file.Bytes <= room {
		file.data = head.Bytes()
		u.inMemory += file.Bytes
		return nil
	}
	if u.spool == nil {
		if u.spool, u.dropSpool, err = u.store.NewSpool(); err != nil {
			return err
		}
	}
	// The buffer gathers the small pieces in which a form is parsed.
	spool := bufio.NewWriterSize(struct{ io.Writer }{u.spool}, 128<<10)
	size, readErr := spool.ReadFrom(io.MultiReader(&head, content))
	if err := spool.Flush(); err != nil { // it repeats any earlier failure to write
		return &jobstore.FilesError{Err: err}
	}
	if readErr != nil {
		return u.readProblem(readErr)
	}
	file.spool, file.offset, file.Bytes = u.spool, u.spooled, size
	u.spooled += size
	return nil
}

func (u *upload) tooLarge() error {
	return refuse(http.StatusRequestEntityTooLarge, string(solver.TooLarge),
		"the upload is larger than the limit of %.4g MB (%d bytes)", float64(u.limit)/(1<<20), u.limit)
}

func (u *upload) readProblem(err error) error {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return u.tooLarge()
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return refuse(http.StatusRequestTimeout, "too_slow", "the upload stalled, or was too slow")
	}
	return invalid("the upload is cut short or malformed: %.100v", err)
}

// fingerprint tells submissions apart by all that bears on the job, and not by how they were sent.
// It leaves out the defaults, which an upgrade between two tries could change.
func (u *upload) fingerprint() string {
	if !u.hashed {
		return ""
	}
	description := fmt.Appendf(nil, "%q %q", u.given.Encode(), u.webhook)
	if len(u.metadata) > 0 {
		description = fmt.Appendf(description, " %q", u.metadata) // which sorts the keys
	}
	for _, role := range roles {
		for _, file := range u.files {
			if file.Role == role {
				description = fmt.Appendf(description, " %s %x", role, file.sum)
			}
		}
	}
	sum := sha256.Sum256(description)
	return hex.EncodeToString(sum[:])
}

// plainName keeps a file's name as text: with no folders, no control characters and no great length.
func plainName(name string) string {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	runes := slices.DeleteFunc([]rune(name), func(c rune) bool { return unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c) })
	return string(runes[:min(len(runes), longestName)])
}
