// Package bucket keeps files in S3-compatible storage.
package bucket

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/diffcurve/diffcurve/internal/jobstore"
)

// Bucket is a tree of files under a prefix.
type Bucket struct {
	client       *minio.Client
	name, prefix string
}

// Open reads s3://BUCKET/PREFIX?endpoint=URL&region=NAME&credentials=iam. It makes no request.
// trust, if not nil, holds the certificate authorities to accept.
func Open(address string, trust *tls.Config) (*Bucket, error) {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.User != nil {
		return nil, errors.New("the form is s3://BUCKET/PREFIX, with credentials in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	query := u.Query()
	for name := range query {
		if name != "endpoint" && name != "region" && name != "credentials" {
			return nil, fmt.Errorf("unknown parameter %q; the parameters are endpoint, region and credentials", name)
		}
	}
	endpoint, err := url.Parse(cmp.Or(query.Get("endpoint"),
		os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), "https://s3.amazonaws.com"))
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, errors.New("the endpoint must be an http or https URL")
	}
	creds, err := findCredentials(query.Get("credentials"))
	if err != nil {
		return nil, err
	}
	secure := endpoint.Scheme == "https"
	transport, err := minio.DefaultTransport(secure)
	if err != nil {
		return nil, err
	}
	transport.ResponseHeaderTimeout = 20 * time.Second
	if trust != nil {
		transport.TLSClientConfig = trust.Clone()
	}
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds: creds, Secure: secure, Transport: transport,
		Region:     cmp.Or(query.Get("region"), os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION")),
		MaxRetries: 3, // a client should get its 503 soon; workers go on trying by themselves
	})
	if err != nil {
		return nil, err
	}
	return &Bucket{client, u.Host, strings.Trim(u.Path, "/")}, nil
}

// findCredentials asks the machine's metadata service only when told to.
func findCredentials(source string) (*credentials.Credentials, error) {
	switch source {
	case "":
		return credentials.NewChainCredentials([]credentials.Provider{
			&credentials.EnvAWS{}, &credentials.EnvMinio{}, &credentials.FileAWSCredentials{}}), nil
	case "iam":
		return credentials.NewIAM(""), nil
	}
	return nil, fmt.Errorf("credentials must be iam or left out, not %q", source)
}

func (b *Bucket) key(name string) string { return path.Join(b.prefix, name) }

// SpoolFolder is the system's temporary folder.
func (b *Bucket) SpoolFolder() string { return os.TempDir() }

// Put stores a file in one request: that buffers nothing, and a kill leaves no parts behind.
func (b *Bucket) Put(ctx context.Context, name string, data io.Reader, size int64) error {
	_, err := b.client.PutObject(ctx, b.name, b.key(name), data, size, minio.PutObjectOptions{DisableMultipart: true})
	return err
}

// Open returns a file and its size.
func (b *Bucket) Open(ctx context.Context, name string) (io.ReadCloser, int64, error) {
	body, info, _, err := minio.Core{Client: b.client}.GetObject(ctx, b.name, b.key(name), minio.GetObjectOptions{})
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		err = fmt.Errorf("%s: %w", name, fs.ErrNotExist)
	}
	return body, info.Size, err
}

// List returns the names directly in a folder.
func (b *Bucket) List(ctx context.Context, folder string) ([]string, error) {
	keys, err := b.keysUnder(ctx, folder, false)
	for i, key := range keys {
		keys[i] = path.Base(key)
	}
	return keys, err
}

func (b *Bucket) keysUnder(ctx context.Context, folder string, recursive bool) ([]string, error) {
	var keys []string
	for object := range b.client.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.key(folder) + "/", Recursive: recursive}) {
		if object.Err != nil {
			return nil, object.Err
		}
		keys = append(keys, object.Key)
	}
	return keys, ctx.Err()
}

// Remove removes a file, or a folder with all in it.
func (b *Bucket) Remove(ctx context.Context, name string) error {
	keys, err := b.keysUnder(ctx, name, true)
	if err != nil {
		return err
	}
	if len(keys) == 0 {
		keys = []string{b.key(name)}
	}
	for _, key := range keys { // one by one, since not every store has the bulk request
		err := b.client.RemoveObject(ctx, b.name, key, minio.RemoveObjectOptions{})
		if err != nil && minio.ToErrorResponse(err).Code != minio.NoSuchKey {
			return err
		}
	}
	return nil
}

// Probe writes a small file and removes it. Each has its own name, since some stores take only one
// write a second to a key.
func (b *Bucket) Probe(ctx context.Context, _ string) error {
	name := path.Join(jobstore.ProbeFolder, rand.Text())
	if err := b.Put(ctx, name, strings.NewReader(name), int64(len(name))); err != nil {
		return err
	}
	return b.client.RemoveObject(ctx, b.name, b.key(name), minio.RemoveObjectOptions{})
}
