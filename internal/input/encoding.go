package input

import (
	"bytes"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns a file's text as UTF-8 without a byte-order mark, each line ended by LF or CRLF.
// It takes over the data.
func (p *Problem) decode(file string, data []byte) (string, error) {
	if advice := adviceOnBinary(asString(data)); advice != "" {
		return "", errorIn(file, "%s", advice)
	}
	name, from := encodingOf(data)
	if from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", errorIn(file, "is not valid %s: %v", name, err)
		}
		p.notef("%s: text in %s", file, name)
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a")
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errorIn(file, "is neither text nor in a known format (xlsx, Parquet, .npy, .fvecs, gzip)")
	}
	for rest := data; ; {
		at := bytes.IndexByte(rest, '\r')
		if at < 0 {
			return asString(data), nil
		}
		if !bytes.HasPrefix(rest[at+1:], []byte("\n")) && !bytes.HasPrefix(rest[at+1:], []byte("\r\n")) {
			rest[at] = '\n'
		}
		rest = rest[at+1:]
	}
}

// encodingOf returns nil for UTF-8.
func encodingOf(data []byte) (string, encoding.Encoding) {
	head := asString(data[:min(len(data), 4)])
	switch {
	case head == "\xff\xfe\x00\x00":
		return "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(head, "\xff\xfe"), len(head) == 4 && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(head, "\xfe\xff"), len(head) == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return "", nil
	}
	return "Windows-1252", charmap.Windows1252
}

// adviceOnBinary says what to do with a file in a well-known format that cannot be read.
func adviceOnBinary(data string) string {
	for _, format := range []struct{ magic, advice string }{
		{"\xd0\xcf\x11\xe0", "is an .xls file or a workbook with a password: save it as plain .xlsx or CSV"},
		{zipMagic, "is a document other than an .xlsx workbook: save it as .xlsx or CSV"},
		{"\x28\xb5\x2f\xfd", "is compressed with zstd: unpack it first, or use gzip"},
		{"\xfd7zXZ", "is compressed with xz: unpack it first, or use gzip"},
		{"BZh91AY", "is compressed with bzip2: unpack it first, or use gzip"},
		{"\x89HDF", "is an HDF5 file: save the array with numpy.save"},
		{"ARROW1", "is an Arrow file: save it as Parquet"},
		{"version https://git-lfs", "is a Git LFS pointer, not the data: run git lfs pull"},
	} {
		if strings.HasPrefix(data, format.magic) {
			return format.advice
		}
	}
	return ""
}

// asString views bytes that will not change again as a string.
func asString(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }
