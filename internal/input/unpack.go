package input

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
)

const (
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK\x03\x04"
)

// readAtMost reads a stream of about the expected size, and fails once it is longer than the limit.
func readAtMost(r io.Reader, expected, limit int64) ([]byte, error) {
	if expected <= limit {
		buffer := bytes.NewBuffer(make([]byte, 0, expected+bytes.MinRead))
		if n, err := buffer.ReadFrom(io.LimitReader(r, limit+1)); n <= limit {
			return buffer.Bytes(), err
		}
	}
	return nil, fmt.Errorf("it holds more than the limit of %s", FormatBytes(limit))
}

// unpack returns the content of a gzip file, or of a zip archive that holds one file, such as a .npz.
// Other data is returned as it is.
func unpack(file string, data []byte) ([]byte, error) {
	limit := unpackLimit(len(data))
	var err error
	if bytes.HasPrefix(data, []byte(gzipMagic)) {
		data, err = gunzip(data, limit)
	}
	if err == nil && bytes.HasPrefix(data, []byte(zipMagic)) {
		data, err = unzip(data, limit)
	}
	if err != nil {
		return nil, errorIn(file, "cannot be unpacked: %v; if it is sound, unpack it first", err)
	}
	return data, nil
}

func gunzip(data []byte, limit int64) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	// The size in the trailer only saves copying: it may be false, or be that of the last member.
	stated := int64(binary.LittleEndian.Uint32(data[len(data)-4:]))
	return readAtMost(r, min(stated, 8*int64(len(data)), limit), limit)
}

// unzip returns a workbook as it is, once the sizes of its parts are known to be within the limit.
// Package zip holds each part to its stated size.
func unzip(data []byte, limit int64) ([]byte, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	var total uint64
	for _, f := range archive.File {
		if total += min(f.UncompressedSize64, maxFileBytes+1); total > uint64(limit) {
			return nil, fmt.Errorf("it holds more than the limit of %s", FormatBytes(limit))
		}
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "mimetype" }) {
		return data, nil
	}
	files := slices.DeleteFunc(archive.File, func(f *zip.File) bool {
		return f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/")
	})
	if len(files) != 1 {
		return nil, fmt.Errorf("it holds %s, not one: %s", count(len(files), "file"), listOf(len(files), func(k int) string { return quote(files[k].Name) }))
	}
	r, err := files[0].Open()
	if err != nil {
		return nil, err
	}
	defer r.Close() //nolint:errcheck // it was only read
	return readAtMost(r, min(int64(files[0].UncompressedSize64), 8*int64(len(data))), limit)
}

// FormatBytes writes a size for people.
func FormatBytes(size int64) string {
	switch {
	case size >= 1<<30:
		return fmt.Sprintf("%.1f GiB", float64(size)/(1<<30))
	case size >= 1<<20:
		return fmt.Sprintf("%.0f MiB", float64(size)/(1<<20))
	}
	return fmt.Sprintf("%d KiB", (size+1023)>>10)
}
