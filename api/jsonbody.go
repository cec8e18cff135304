package api

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/diffcurve/diffcurve/internal/job"
)

const (
	longestMetadata = 8 << 10 // bytes of JSON
	// jsonCopies is how often a JSON body is in memory while it is read: whole, by member and as a string.
	jsonCopies = 3
)

// readBody reads a body that is no form: a job as JSON, or else the file itself.
func (u *upload) readBody(ctx context.Context, name string, body io.Reader) error {
	whole, err := u.receive(body)
	if err != nil {
		return err
	}
	if !beginsObject(asUTF8(whole.open())) {
		return u.keep(whole, job.RoleFile, name)
	}
	release, err := u.checking.take(ctx, jsonCopies*whole.Bytes, checkingPatience)
	if err != nil {
		return err
	}
	defer release()
	text := bytes.NewBuffer(make([]byte, 0, whole.Bytes+bytes.MinRead))
	if _, err := text.ReadFrom(asUTF8(whole.open())); err != nil {
		return internalProblem(err)
	}
	var members map[string]json.RawMessage
	err = json.Unmarshal(text.Bytes(), &members)
	if broken, ok := errors.AsType[*json.SyntaxError](err); ok && bytes.Contains(text.Bytes(), []byte(`"file"`)) {
		return invalid("the JSON body is malformed at byte %d: %v", broken.Offset, broken)
	}
	if err != nil || members["format"] != nil || members["curves"] != nil { // a curve document, whose reader names its faults
		return u.keep(whole, job.RoleFile, name)
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if !utf8.Valid(members[name]) { // the decoder would replace the bytes without a word
			return invalid("the member %.40q is not UTF-8, as JSON must be", name)
		}
		if err := u.readMember(name, members[name]); err != nil {
			return err
		}
	}
	return nil
}

// asUTF8 heeds a byte-order mark, with which Windows tools write JSON.
func asUTF8(text io.Reader) io.Reader {
	return transform.NewReader(text, unicode.BOMOverride(transform.Nop))
}

func beginsObject(text io.Reader) bool {
	head, _ := io.ReadAll(io.LimitReader(text, 512)) // a failure to read shows when the file is checked
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("{"))
}

func (u *upload) readMember(name string, value json.RawMessage) error {
	isRole := slices.Contains(roles, name)
	text := string(value)
	switch value[0] {
	case 'n': // null
		text = ""
	case '"':
		_ = json.Unmarshal(value, &text) // it was checked with the whole
	case '[':
		var frames []json.RawMessage
		if name == job.RoleFile && json.Unmarshal(value, &frames) == nil {
			for _, frame := range frames {
				if frame[0] == '[' {
					return invalid("file must be a data URL, a curve document or a list of those")
				}
				if err := u.readMember(name, frame); err != nil {
					return err
				}
			}
			return nil
		}
	case '{':
		if isRole { // a curve document
			return u.add(name, "", bytes.NewReader(value))
		}
	}
	if !isRole {
		if len(text) > longestField && !isField(name) {
			return invalid("unknown member %.40q; the files are %s", name, strings.Join(roles, ", "))
		}
		return u.set(name, text)
	}
	if text == "" {
		return nil
	}
	content, err := decodeDataURL(text)
	if err != nil {
		return invalid("%s %v", name, err)
	}
	return u.add(name, "", bytes.NewReader(content))
}

// decodeDataURL reads RFC 2397, and the liberties that encoders take with it. Its errors follow a name.
func decodeDataURL(text string) ([]byte, error) {
	header, data, found := strings.Cut(text, ",")
	header = strings.ToLower(strings.TrimSpace(header))
	if !found || !strings.HasPrefix(header, "data:") {
		return nil, errors.New("must be a data URL, such as data:image/png;base64,…; the service fetches nothing")
	}
	if unescaped, err := url.PathUnescape(data); err == nil { // an SVG that was not escaped can hold "100%"
		data = unescaped
	}
	content := []byte(data)
	if strings.HasSuffix(header, ";base64") {
		var err error
		plain := strings.NewReplacer("-", "+", "_", "/", "=", "", " ", "", "\t", "").Replace(data)
		if content, err = base64.RawStdEncoding.DecodeString(plain); err != nil {
			return nil, errors.New("is damaged: " + err.Error())
		}
	}
	if len(content) == 0 {
		return nil, errors.New("is empty")
	}
	return content, nil
}

func (u *upload) setMetadata(text []byte) error {
	if len(text) > longestMetadata {
		return invalid("metadata is longer than %d bytes", longestMetadata)
	}
	if !utf8.Valid(text) {
		return invalid("metadata is not UTF-8, as JSON must be")
	}
	var values map[string]any
	if json.Unmarshal(text, &values) != nil {
		return invalid(`metadata must be a JSON object of strings, such as {"order": "7"}`)
	}
	u.metadata = map[string]string{}
	for key, value := range values {
		var ok bool
		if u.metadata[key], ok = value.(string); !ok {
			return invalid("the value of metadata %.40q must be a string", key)
		}
	}
	return nil
}
